import type { Measurement, ReceiverInfo } from '../assessment/reading.js';
import type { MeasuringPoint } from '../assessment/types.js';
import {
  batchFor,
  LIVE,
  type Period,
  type PointSetup,
  type ReadingBatch,
  type ReadingsLog,
} from '../store/readings-log.js';

/** About 10 MB, or 14 hours of two points at a sweep a second. Reached only while the store cannot be written. */
const MAX_HELD_READINGS = 2_000_000;

export interface PointInput {
  onMeasurement(measurement: Measurement): void;
  onInfo(info: ReceiverInfo): void;
}

/** Gives each measurement its time and its point, and holds it until the next commit. */
export class Recorder {
  /** Readings that wait for a commit. */
  held = 0;
  /** Readings given up because the store could not be written for too long. */
  dropped = 0;
  private readonly log: ReadingsLog;
  private readonly nowMs: () => number;
  private batches: ReadingBatch[] = [];

  constructor(log: ReadingsLog, nowMs: () => number) {
    this.log = log;
    this.nowMs = nowMs;
  }

  inputFor(point: MeasuringPoint): PointInput {
    let setup: PointSetup = { point, receiver: null };
    return {
      onInfo: (receiver: ReceiverInfo): void => {
        setup = { point, receiver };
      },
      onMeasurement: (measurement: Measurement): void => {
        if (this.held >= MAX_HELD_READINGS) {
          this.dropped++;
          return;
        }
        const timeMs = this.nowMs();
        batchFor(this.batches, timeMs).add(setup, timeMs, measurement);
        this.held++;
      },
    };
  }

  /** If this throws, the readings are still held. */
  commit(alongside?: (period: Period) => void): void {
    if (this.held === 0) return;
    this.log.append(LIVE, this.batches, alongside);
    this.batches = [];
    this.held = 0;
  }
}
