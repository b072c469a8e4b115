export type Counted = readonly [value: number, count: number];

export function ascending(counts: readonly Counted[]): Counted[] {
  return counts.toSorted((a, b) => (a[0] < b[0] ? -1 : Number(a[0] > b[0])));
}

export function totalCount(counts: readonly Counted[]): number {
  return counts.reduce((sum, [, count]) => sum + count, 0);
}

/** Ranks start at 0 in a list that runs from the lowest. Before the first and after the last, the value is infinite. */
export function valueAtRank(sorted: readonly Counted[], rank: number): number {
  if (rank < 0) return Number.NEGATIVE_INFINITY;
  let seen = 0;
  for (const counted of sorted) {
    seen += counted[1];
    if (seen > rank) return counted[0];
  }
  return Number.POSITIVE_INFINITY;
}

/** The two ranks that a median lies between. They are the same for an odd count. */
export function middleRanks(count: number): [number, number] {
  return [Math.floor((count - 1) / 2), Math.floor(count / 2)];
}

/**
 * The value below which `percent` of the samples lie; halfway between two samples where it falls on a step.
 * Repeating every sample leaves it unchanged. Null for no samples.
 */
export function percentile(counts: readonly Counted[], percent: number): number | null {
  const sorted = ascending(counts);
  const target = percent * totalCount(sorted);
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

export function atLeast(value: number, threshold: number): boolean {
  return value >= threshold - EPSILON;
}

export function toPower(levelDb: number): number {
  return 10 ** (levelDb / 10);
}

/** Minus infinity where no power is left. */
export function toDecibels(power: number): number {
  return power > 0 ? 10 * Math.log10(power) : Number.NEGATIVE_INFINITY;
}

/** Rounds halves up. Null stands for an absent or infinite figure. */
export function toTenth(value: number | null): number | null {
  return value === null || !Number.isFinite(value) ? null : Math.floor(value * 10 + 0.5 + EPSILON) / 10;
}
