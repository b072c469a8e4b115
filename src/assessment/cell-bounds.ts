/** Bounds on a cell from its own levels (rule 6, step 7). A cell is decoded on its peaks, so failed looks count too. */
import { NO_HIGH, NO_LOW } from './method.js';
import type { CellIdentity } from './reading.js';
import type { ChannelSummary, HeardCell } from './samples.js';
import { ascending, type Counted, EPSILON, middleRanks, totalCount, valueAtRank } from './statistics.js';
import { countSeconds, type Times } from './times.js';

const MIN_CELL_LEVELS = 5;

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
  private readonly seconds: number;

  constructor(marks: Times, cells: readonly HeardCell[]) {
    const all = [marks, ...cells.flatMap(({ times }) => times)];
    this.stride = all.reduce((widest, { stride }) => Math.max(widest, stride), 1);
    this.seconds = countSeconds(all, this.stride);
    const marked = countSeconds([marks], this.stride);
    // A second that has only a cell's row had its looks too, as many as the other seconds.
    this.count =
      marked > 0
        ? Math.round((marks.count * this.seconds) / marked)
        : cells.reduce((most, { levels }) => Math.max(most, totalCount(levels)), Math.max(marks.count, this.seconds));
  }

  /** The most looks in which a cell can have been heard. */
  within({ times }: HeardCell): number {
    if (this.seconds === 0) return this.count;
    return Math.ceil((this.count * countSeconds(times, this.stride)) / this.seconds - EPSILON);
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

/**
 * Some logs give a cell's level where they decoded one, and the channel's power only where they did not. Those powers
 * are the weak moments. This adds the highest cell levels to them, one for each look that has no reading of the power.
 */
export function withDecodedMoments({ levels, powerTimes }: ChannelSummary, cells: readonly HeardCell[]): Counted[] {
  let missing = new Looks(powerTimes, cells).count - powerTimes.count;
  const added: Counted[] = [];
  for (const [level, count] of ascending(cells.flatMap((cell) => cell.levels)).reverse()) {
    if (missing <= 0) break;
    added.push([level, Math.min(count, missing)]);
    missing -= count;
  }
  return ascending([...levels, ...added]);
}
