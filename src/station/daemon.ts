/** The one place where the parts of a running station are wired together. */
import { statfsSync } from 'node:fs';
import type { Logger } from 'pino';
import { InputError, messageOf } from '../errors.js';
import { MqttOutput } from '../outputs/mqtt/output.js';
import { QuietLog } from '../quiet-log.js';
import { Supervisor } from '../receivers/supervisor.js';
import { ReadingsLog } from '../store/readings-log.js';
import { Store } from '../store/store.js';
import { Assessor } from './assessor.js';
import { measuringPoint, type Station } from './config/load.js';
import { brokerSettings } from './config/secrets.js';
import { Recorder } from './recorder.js';

/** With the commit itself and a late timer, still under the one second that a crash may cost. */
export const COMMIT_INTERVAL_MS = 750;
/** How long a backlog of windows may keep the receivers waiting. */
const ASSESS_SLICE_MS = 100;
const HEALTH_INTERVAL_MS = 10_000;
const FLUSH_DEADLINE_MS = 2000;

export class Daemon {
  private readonly station: Station;
  private readonly log: QuietLog;
  private readonly store: Store;
  private readonly recorder: Recorder;
  private readonly assessor: Assessor;
  private readonly receivers = new Map<string, Supervisor>();
  private readonly mqtt: MqttOutput | undefined;
  private timer: NodeJS.Timeout | undefined;
  private healthAtMs = 0;

  /** Opens the store and starts measuring. No receiver or server needs to be there yet. */
  constructor(station: Station, log: Logger) {
    const { config, rules, sections } = station;
    if (!config.points.some(({ receiver }) => receiver)) {
      const remedy = 'Add one to each point, such as receiver: { driver: pgsmr, port: /dev/ttyUSB0 }';
      throw new InputError('config', { file: station.file, cause: 'no point has a receiver', remedy });
    }
    const broker = config.mqtt && brokerSettings(config.mqtt, config.station.id);
    this.station = station;
    this.log = new QuietLog(log);
    this.store = Store.open(config.dataDir);
    const readings = new ReadingsLog(this.store);
    this.recorder = new Recorder(readings, Date.now);
    this.assessor = new Assessor(station, readings, log);
    for (const point of config.points) {
      if (!point.receiver) continue;
      const options = { channels: rules.arrangement.channels, log: log.child({ point: point.id }) };
      this.receivers.set(
        point.id,
        new Supervisor(point.receiver, { ...options, ...this.recorder.inputFor(measuringPoint(point)) }),
      );
    }
    this.mqtt =
      broker &&
      new MqttOutput({ stationId: config.station.id, sections: [...sections.keys()], broker, store: this.store, log });
    this.mqtt?.connection.onConnect(() => this.reportHealth());
    this.mqtt?.start();
    for (const receiver of this.receivers.values()) receiver.start();
    this.tick();
  }

  async stop(): Promise<void> {
    clearTimeout(this.timer);
    const stopping = [...this.receivers.values()].map((receiver) => receiver.stop());
    this.advance();
    await Promise.all([...stopping, this.mqtt?.stop(FLUSH_DEADLINE_MS)]);
    this.store.close();
  }

  private tick(): void {
    const more = this.advance();
    if (performance.now() - this.healthAtMs >= HEALTH_INTERVAL_MS) this.reportHealth();
    const nowMs = Date.now();
    const waitMs = more ? 0 : Math.min(COMMIT_INTERVAL_MS, this.assessor.endOfWindowMs(nowMs) - nowMs + 1);
    this.timer = setTimeout(() => this.tick(), waitMs);
  }

  /** Returns whether windows are still waiting. */
  private advance(): boolean {
    const nowMs = Date.now();
    try {
      this.recorder.commit((period) => this.assessor.markDue(this.station.sections.keys(), period));
      this.assessor.open(nowMs);
      const untilMs = performance.now() + ASSESS_SLICE_MS;
      while (this.assessor.assessNext(nowMs)) if (performance.now() > untilMs) return true;
    } catch (error) {
      this.log.write(
        'error',
        'store',
        `the store cannot be written, so readings are held in memory: ${messageOf(error)}`,
      );
    }
    return false;
  }

  private reportHealth(): void {
    this.healthAtMs = performance.now();
    const { bavail, bsize } = statfsSync(this.station.config.dataDir);
    this.mqtt?.publishHealth({
      time: new Date().toISOString(),
      receivers: [...this.receivers].map(([point, receiver]) => ({ point, ...receiver.health() })),
      backlog: { mqtt: this.mqtt.health().backlog },
      disk: { freeBytes: bavail * bsize, heldReadings: this.recorder.held, droppedReadings: this.recorder.dropped },
    });
  }
}
