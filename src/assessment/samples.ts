import type { MeasuredChannel } from '../arrangement/arrangement.js';
import { fieldOffsetDb } from './calibration.js';
import {
  type CellIdentity,
  isLook,
  LEVEL_UNITS,
  type LevelUnit,
  type Measurement,
  type ReceiverInfo,
  STEPS_PER_DB,
} from './reading.js';
import { type BandwidthAllowance, bandwidthAllowance, changedSettings, NO_ALLOWANCE } from './receiver-fit.js';
import { type Counted, percentile } from './statistics.js';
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
}

/** One point's readings of one channel in one window, in dBµV/m. */
export interface ChannelSummary {
  samples: number;
  overloaded: number;
  uncalibrated: number;
  wrongSettings: number;
  medianDbuvM: number | null;
  exceeded10PctDbuvM: number | null;
  cells: HeardCell[];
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
  wrongSettings = 0;
  readonly levels = new Histogram();
  readonly cells = new Map<string, { identity: CellIdentity; levels: Histogram }>();
}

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
    for (const key of ['errorDb', 'leakageDb', 'skirtShare'] as const) {
      this.allowance[key] = Math.max(this.allowance[key], needed[key]);
    }
  }

  add(measurement: Measurement): void {
    if (isLook(measurement)) return;
    const { channel, level, unit, overload, cell } = measurement;
    let samples = this.channels.get(channel);
    if (!samples) {
      samples = new ChannelSamples();
      this.channels.set(channel, samples);
    }
    this.added++;
    let histogram = samples.levels;
    if (cell) {
      // Overload spoils a cell's level, but not its identity, which carries parity bits.
      const key = cellKey(cell);
      histogram = samples.cells.get(key)?.levels ?? new Histogram();
      samples.cells.set(key, { identity: cell, levels: histogram });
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

  /** The levels that count, as field strength, from the lowest. */
  distribution({ channel, downlinkMhz }: MeasuredChannel): Counted[] {
    return (
      this.channels
        .get(channel)
        ?.levels.toField(this.point, downlinkMhz)
        .counts.sort((a, b) => a[0] - b[0]) ?? []
    );
  }

  summary({ channel, downlinkMhz }: MeasuredChannel): ChannelSummary {
    const { levels, overloaded, wrongSettings, cells } = this.channels.get(channel) ?? new ChannelSamples();
    const { counts, samples, uncalibrated } = levels.toField(this.point, downlinkMhz);
    return {
      samples,
      overloaded,
      uncalibrated,
      wrongSettings,
      medianDbuvM: percentile(counts, 50),
      exceeded10PctDbuvM: percentile(counts, 90),
      cells: [...cells.values()].map((cell) => ({
        identity: cell.identity,
        levels: cell.levels.toField(this.point, downlinkMhz).counts,
      })),
    };
  }
}
