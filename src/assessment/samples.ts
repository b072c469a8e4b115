import { isDeepStrictEqual } from 'node:util';
import type { MeasuredChannel } from '../arrangement/arrangement.js';
import { fieldOffsetDb } from './calibration.js';
import {
  type CellIdentity,
  type Images,
  isLook,
  LEVEL_UNITS,
  type LevelUnit,
  type Reading,
  type ReceiverInfo,
  STEPS_PER_DB,
} from './reading.js';
import { type BandwidthAllowance, bandwidthAllowance, changedSettings, NO_ALLOWANCE } from './receiver-fit.js';
import { ascending, type Counted, percentile } from './statistics.js';
import { Times } from './times.js';
import type { MeasuringPoint } from './types.js';

/** Levels as field strength, with those that the calibration could not convert counted apart. */
export interface FieldLevels {
  counts: Counted[];
  samples: number;
  uncalibrated: number;
}

export interface HeardCell {
  identity: CellIdentity;
  levels: Counted[];
  /** Of its rows, with or without a level: one entry for each identity under which it was heard. */
  times: Times[];
}

/** One point's readings of one channel in one window, in dBµV/m. */
export interface ChannelSummary {
  /** The clean readings of the channel's power, from the lowest. `samples` is their number. */
  levels: Counted[];
  samples: number;
  /** Overloaded readings of the channel's power. `overloaded` counts those of its cells too. */
  unknown: number;
  overloaded: number;
  uncalibrated: number;
  wrongSettings: number;
  medianDbuvM: number | null;
  exceeded10PctDbuvM: number | null;
  cells: HeardCell[];
  powerTimes: Times;
  lookTimes: Times;
}

/** Counts each distinct level, so that percentiles are exact and memory does not grow with the readings. */
class Histogram {
  private readonly byUnit = new Map<LevelUnit, Map<number, number>>();

  add(level: number, unit: LevelUnit): void {
    let counts = this.byUnit.get(unit);
    if (!counts) {
      counts = new Map();
      this.byUnit.set(unit, counts);
    }
    const steps = Math.round(level * STEPS_PER_DB) | 0;
    counts.set(steps, (counts.get(steps) ?? 0) + 1);
  }

  toField(point: MeasuringPoint, frequencyMhz: number): FieldLevels {
    const field: FieldLevels = { counts: [], samples: 0, uncalibrated: 0 };
    for (const unit of LEVEL_UNITS) {
      const counts = this.byUnit.get(unit);
      if (!counts) continue;
      const offsetDb = fieldOffsetDb(point.calibration, unit, frequencyMhz);
      for (const [steps, count] of counts) {
        if (offsetDb === null) {
          field.uncalibrated += count;
        } else {
          field.counts.push([steps / STEPS_PER_DB + offsetDb, count]);
          field.samples += count;
        }
      }
    }
    return field;
  }
}

class ChannelSamples {
  overloaded = 0;
  unknown = 0;
  wrongSettings = 0;
  readonly levels = new Histogram();
  readonly powerTimes = new Times();
  readonly lookTimes = new Times();
  readonly cells = new Map<string, { identity: CellIdentity; levels: Histogram; times: Times }>();
}

const NO_SAMPLES = new ChannelSamples();

export function cellKey({ bsic, mcc, mnc, lac, cellId }: CellIdentity): string {
  return [bsic, mcc, mnc, lac, cellId].join('/');
}

/** Collects what one point measured in one window, in any order. */
export class PointSamples {
  readonly point: MeasuringPoint;
  /** Readings of the window that were left out because the point was moved or recalibrated after them. */
  superseded = 0;
  /** The widest that any of its readings needs. */
  readonly allowance: BandwidthAllowance = { ...NO_ALLOWANCE };
  /** The mirror images of each receiver that took any of its readings. */
  readonly mirrors: Images[] = [];
  private settingsHold = true;
  private added = 0;
  private readonly channels = new Map<number, ChannelSamples>();

  constructor(point: MeasuringPoint) {
    this.point = point;
  }

  /** What the readings that follow were taken with. */
  use(receiver: ReceiverInfo | null): void {
    this.settingsHold = changedSettings(this.point.calibration.settings, receiver).length === 0;
    if (!this.settingsHold) return;
    const needed = bandwidthAllowance(receiver);
    for (const key of ['errorDb', 'leakageDb', 'skirtShare', 'shortfallDb'] as const) {
      this.allowance[key] = Math.max(this.allowance[key], needed[key]);
    }
    const images = receiver?.images;
    if (images && !this.mirrors.some((known) => isDeepStrictEqual(known, images))) this.mirrors.push(images);
  }

  add(reading: Reading): void {
    const { timeMs, channel, level, unit, overload, cell } = reading;
    let samples = this.channels.get(channel);
    if (!samples) {
      samples = new ChannelSamples();
      this.channels.set(channel, samples);
    }
    if (isLook(reading)) {
      samples.lookTimes.add(timeMs);
      return;
    }
    this.added++;
    let histogram = samples.levels;
    if (cell) {
      // Overload spoils a cell's level, but not its identity, which carries parity bits.
      const key = cellKey(cell);
      const heard = samples.cells.get(key) ?? { identity: cell, levels: new Histogram(), times: new Times() };
      samples.cells.set(key, heard);
      heard.times.add(timeMs);
      histogram = heard.levels;
    } else {
      samples.powerTimes.add(timeMs);
      if (overload) samples.unknown++;
    }
    if (overload) samples.overloaded++;
    else if (!this.settingsHold) samples.wrongSettings++;
    else if (level !== null) histogram.add(level, unit);
  }

  /** Starts again for the point as it now is: one median cannot span two places or two calibrations. */
  supersededBy(point: MeasuringPoint): PointSamples {
    const next = new PointSamples(point);
    next.superseded = this.superseded + this.added;
    return next;
  }

  summary({ channel, downlinkMhz }: MeasuredChannel): ChannelSummary {
    const read = this.channels.get(channel) ?? NO_SAMPLES;
    const { overloaded, unknown, wrongSettings, powerTimes, lookTimes } = read;
    const { counts, samples, uncalibrated } = read.levels.toField(this.point, downlinkMhz);
    const levels = ascending(counts);
    return {
      levels,
      samples,
      unknown,
      overloaded,
      uncalibrated,
      wrongSettings,
      medianDbuvM: percentile(levels, 50),
      exceeded10PctDbuvM: percentile(levels, 90),
      cells: [...read.cells.values()].map((cell) => ({
        identity: cell.identity,
        levels: cell.levels.toField(this.point, downlinkMhz).counts,
        times: [cell.times],
      })),
      powerTimes,
      lookTimes,
    };
  }
}
