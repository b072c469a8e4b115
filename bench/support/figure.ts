export interface Figure {
  name: string;
  value: number;
  unit: string;
  /** Absent from a figure that is only reported. */
  target?: { atMost: number } | { under: number };
}

/** Takes something to undo when the benchmark ends, however it ends. The last given is undone first. */
export type Defer = (undo: () => unknown) => void;

export interface Benchmark {
  name: string;
  title: string;
  /** `folder` is empty, on disk, and removed afterwards. Throws if the work measured was not done in full. */
  run(folder: string, defer: Defer): Promise<Figure[]>;
}

export function isMissed({ value, target }: Figure): boolean {
  if (!target) return false;
  return !('atMost' in target ? value <= target.atMost : value < target.under);
}

export function formatFigure(figure: Figure): string {
  const { name, value, unit, target } = figure;
  const line = `  ${name.padEnd(52)}${value.toFixed(2).padStart(10)} ${unit}`;
  if (!target) return line;
  const limit = 'atMost' in target ? `at most ${target.atMost}` : `under ${target.under}`;
  return `${line.padEnd(74)}${limit.padEnd(12)}${isMissed(figure) ? 'MISSED' : 'met'}`;
}
