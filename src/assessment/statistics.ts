export type Counted = readonly [value: number, count: number];

/**
 * The value below which `percent` of the samples lie; halfway between two samples where it falls on a step.
 * Repeating every sample leaves it unchanged. Null for no samples.
 */
export function percentile(counts: readonly Counted[], percent: number): number | null {
  const sorted = counts.toSorted((a, b) => (a[0] < b[0] ? -1 : Number(a[0] > b[0])));
  const target = percent * sorted.reduce((sum, [, count]) => sum + count, 0);
  let seen = 0;
  for (const [index, [value, count]] of sorted.entries()) {
    seen += 100 * count;
    if (seen > target) return value;
    if (seen === target) return (value + (sorted[index + 1]?.[0] ?? value)) / 2;
  }
  return null;
}

/** Of the values that are there. They may be infinite, in one direction. */
export function median(values: readonly (number | null)[]): number | null {
  return percentile(
    values.flatMap((value): Counted[] => (value === null ? [] : [[value, 1]])),
    50,
  );
}

/** Far under any measurement, and far over the error of summing decimal fractions in binary. */
export const EPSILON = 1e-9;

/** Rounds halves up. Null stands for an absent or infinite figure. */
export function toTenth(value: number | null): number | null {
  return value === null || !Number.isFinite(value) ? null : Math.floor(value * 10 + 0.5 + EPSILON) / 10;
}
