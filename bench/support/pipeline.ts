import { pino } from 'pino';
import { Assessor } from '../../src/station/assessor.js';
import { measuringPoint, type Station } from '../../src/station/config/load.js';
import { type PointInput, Recorder } from '../../src/station/recorder.js';
import { ALL_TIME, LIVE, ReadingsLog } from '../../src/store/readings-log.js';
import { Store } from '../../src/store/store.js';

export const SILENT = pino({ level: 'silent' });

/** The daemon's recorder and assessor on a store on disk, with the caller's clock and pace. */
export class Pipeline {
  /** One for each point of the station. */
  readonly inputs: PointInput[];
  private readonly station: Station;
  private readonly nowMs: () => number;
  private readonly store: Store;
  private readonly recorder: Recorder;
  private readonly assessor: Assessor;

  constructor(station: Station, dataDir: string, nowMs: () => number) {
    this.station = station;
    this.nowMs = nowMs;
    this.store = Store.open(dataDir);
    const readings = new ReadingsLog(this.store);
    this.recorder = new Recorder(readings, nowMs);
    this.assessor = new Assessor(station, readings, SILENT);
    this.inputs = station.config.points.map((point) => this.recorder.inputFor(measuringPoint(point)));
  }

  commit(): void {
    this.recorder.commit((period) => this.assessor.markDue(this.station.sections.keys(), period));
  }

  /** Assesses the windows that have ended, and returns how many. */
  assess(): number {
    let windows = 0;
    this.assessor.open(this.nowMs());
    while (this.assessor.assessNext(this.nowMs())) windows++;
    return windows;
  }

  close(): void {
    this.store.close();
  }
}

/** Opens the store anew and decodes it, so that only what was committed counts. */
export function storedReadings(dataDir: string): number {
  const store = Store.open(dataDir, { mustExist: true });
  let count = 0;
  new ReadingsLog(store).read(LIVE, ALL_TIME, () => count++);
  store.close();
  return count;
}
