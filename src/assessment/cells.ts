import type { CellIdentity } from './reading.js';
import { cellKey, type HeardCell } from './samples.js';

const FIELDS = ['bsic', 'mcc', 'mnc', 'lac', 'cellId'] as const;

export function isPartOf(part: CellIdentity, whole: CellIdentity): boolean {
  return FIELDS.every((field) => part[field] === null || part[field] === whole[field]);
}

/**
 * A cell's BSIC is read many times a second and the rest of its identity far less often, so one cell arrives under
 * several identities. Each is completed from `known` when exactly one cell there fits it, and their levels are pooled.
 * `mayComplete` can forbid a match.
 */
export function mergeCells(
  heard: readonly HeardCell[],
  known: readonly CellIdentity[],
  mayComplete: (part: CellIdentity, whole: CellIdentity) => boolean = () => true,
): HeardCell[] {
  const distinct = [...new Map(known.map((identity) => [cellKey(identity), identity])).values()];
  const fullest = distinct.filter((a) => !distinct.some((b) => a !== b && isPartOf(a, b)));
  const merged = new Map<string, HeardCell>();
  for (const cell of heard) {
    const blank = FIELDS.every((field) => cell.identity[field] === null);
    const [only, another] = blank ? [] : fullest.filter((whole) => isPartOf(cell.identity, whole));
    const identity = only && !another && mayComplete(cell.identity, only) ? only : cell.identity;
    const key = cellKey(identity);
    const { levels = [], times = [] } = merged.get(key) ?? {};
    merged.set(key, { identity, levels: [...levels, ...cell.levels], times: [...times, ...cell.times] });
  }
  return [...merged].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, cell]) => cell);
}

/** As much of it as was decoded, such as "250-99 LAC 4101 cell 20577 BSIC 29". */
export function describeCell({ bsic, mcc, mnc, lac, cellId }: CellIdentity): string {
  const numbers = Object.entries({ LAC: lac, cell: cellId, BSIC: bsic }).flatMap(([name, value]) =>
    value === null ? [] : `${name} ${value}`,
  );
  return [...(mcc === null ? [] : [`${mcc}-${mnc ?? '?'}`]), ...numbers].join(' ') || 'unknown';
}
