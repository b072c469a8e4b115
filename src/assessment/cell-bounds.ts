/** Bounds on a cell from its own levels (rule 6, step 7). A cell is decoded on its peaks, so failed looks count too. */
import { NO_HIGH, NO_LOW } from './method.js';
import type { CellIdentity } from './reading.js';
import type { ChannelSummary, HeardCell } from './samples.js';
import {
  ascending,
  type Counted,
  EPSILON,
  middleRanks,
  toDecibels,
  toPower,
  totalCount,
  valueAtRank,
} from './statistics.js';
import { countMoments, TICKS_IN_SECOND, type Times } from './times.js';

const MIN_CELL_LEVELS = 5;
/** A cell can be decoded under a stronger carrier, so its channel may hold this much more than its level. */
const DECODING_DEPTH_DB = 10;
/** Marked ticks for each marked second. A source with one look a second stays under this, though its times wander. */
const FAST_SOURCE = 1.1;

export interface CellBounds {
  identity: CellIdentity;
  /** Both are open unless the cell has a level in more than half of the looks. */
  lowDbuvM: number;
  highDbuvM: number;
}

/** Counts the looks at a channel, when each of `marks` stands for one. */
class Looks {
  readonly count: number;
  private readonly stride: number;
  private readonly ticks: number;
  private readonly moments: number;

  constructor(marks: Times, cells: readonly HeardCell[]) {
    const all = [marks, ...cells.flatMap(({ times }) => times)];
    this.stride = all.reduce((widest, { stride }) => Math.max(widest, stride), 1);
    // A cell's row may follow its mark by a part of a second. But a fast source has several looks in one second.
    const fast =
      countMoments([marks], 1, this.stride) > FAST_SOURCE * countMoments([marks], TICKS_IN_SECOND, this.stride);
    this.ticks = fast ? 1 : TICKS_IN_SECOND;
    this.moments = this.momentsOf(all);
    const marked = this.momentsOf([marks]);
    // A moment that has only a cell's row had its looks too, as many as the other moments.
    this.count =
      marked > 0
        ? Math.round((marks.count * this.moments) / marked)
        : cells.reduce((most, { levels }) => Math.max(most, totalCount(levels)), Math.max(marks.count, this.moments));
  }

  /** The most looks in which a cell can have been heard. */
  within({ times }: HeardCell): number {
    if (this.moments === 0) return this.count;
    return Math.ceil((this.count * this.momentsOf(times)) / this.moments - EPSILON);
  }

  private momentsOf(times: readonly Times[]): number {
    return countMoments(times, this.ticks, this.stride);
  }
}

export function boundsOfCells({ powerTimes, lookTimes }: ChannelSummary, cells: readonly HeardCell[]): CellBounds[] {
  if (cells.length === 0) return [];
  const reported = lookTimes.covers(powerTimes) || lookTimes.count > powerTimes.count;
  const looks = new Looks(reported ? lookTimes : powerTimes, cells);
  const [first, second] = middleRanks(looks.count);
  return cells.map((cell) => {
    const { identity } = cell;
    const levels = ascending(cell.levels);
    const count = totalCount(levels);
    // A look gives one level. Of more levels than looks, the low takes the lowest and the high takes the highest.
    const heard = Math.min(count, looks.within(cell));
    if (count < MIN_CELL_LEVELS || heard <= second) return { identity, lowDbuvM: NO_LOW, highDbuvM: NO_HIGH };
    const middle = (shift: number): number =>
      (valueAtRank(levels, first + shift) + valueAtRank(levels, second + shift)) / 2;
    return { identity, lowDbuvM: middle(heard - looks.count), highDbuvM: middle(count - heard) };
  });
}

/** A channel's power at each look. Each list runs from the lowest, and holds `known` levels. */
export interface PowerLevels {
  /** For the channel's own low bound. */
  least: Counted[];
  /** For its high bound. */
  most: Counted[];
  /** For what it leaks. */
  leaking: Counted[];
  known: number;
  /** How many more were overloaded. */
  unknown: number;
  /** More than a third are the levels of cells, which leave out wideband power. */
  ofCells: boolean;
}

function firstOf(levels: readonly Counted[], wanted: number): Counted[] {
  const taken: Counted[] = [];
  let left = wanted;
  for (const [level, count] of levels) {
    if (left <= 0) break;
    taken.push([level, Math.min(count, left)]);
    left -= count;
  }
  return taken;
}

/**
 * Some logs give a cell's level where they decoded one, and the channel's power only where they did not. Those powers
 * are only the weak moments. So a cell's level, with the `noise` added, stands in at each look that has no reading of
 * the power.
 */
export function powerLevels(summary: ChannelSummary, noise: number): PowerLevels {
  const { levels, samples, unknown, overloaded, cells, powerTimes } = summary;
  const missing = cells.length > 0 ? new Looks(powerTimes, cells).count - powerTimes.count : 0;
  if (missing <= 0) return { least: levels, most: levels, leaking: levels, known: samples, unknown, ofCells: false };
  const overloadedCells = Math.min(missing, overloaded - unknown);
  const ofCells = ascending(cells.flatMap((cell) => cell.levels)).map(
    ([level, count]): Counted => [toDecibels(toPower(level) + noise), count],
  );
  const withFirstOf = (sorted: Counted[]): Counted[] =>
    ascending([...levels, ...firstOf(sorted, missing - overloadedCells)]);
  const least = withFirstOf(ofCells);
  return {
    least,
    most: withFirstOf(ofCells.toReversed()),
    leaking: withFirstOf(ofCells.toReversed().map(([level, count]) => [level + DECODING_DEPTH_DB, count])),
    known: totalCount(least),
    unknown: unknown + overloadedCells,
    ofCells: 2 * missing > powerTimes.count,
  };
}
