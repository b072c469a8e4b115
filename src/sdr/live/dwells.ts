import type { DriverContext } from '../../receivers/driver.js';
import { bytesPerSample } from '../samples.js';
import type { SampleFormat, Tuning } from '../types.js';
import { RecentClips } from './recent-clips.js';
import type { LiveSettings } from './settings.js';
import { SignalWorker } from './signal-worker.js';
import { StreamClock } from './stream-clock.js';

/** One or two may be a busy host catching up. */
const MAX_UNSTEADY_DWELLS = 3;

export interface LiveSource {
  tunings: readonly Tuning[];
  format: SampleFormat;
  sampleRateHz: number;
  /** No sample was taken before this time, by `performance.now()`. */
  startMs: number;
}

/** Cuts one connection's samples into dwells, checks each against the clock, and reports what the worker finds. */
export class Dwells {
  private readonly clock: StreamClock;
  private readonly clips: RecentClips;
  private readonly worker: SignalWorker;
  private buffer: Uint8Array<ArrayBuffer>;
  private filled = 0;
  private unsteadyDwells = 0;
  private currentHop = 0;

  constructor(
    private readonly source: LiveSource,
    private readonly settings: LiveSettings,
    private readonly context: DriverContext,
    onFailure: (error: Error) => void,
  ) {
    const { tunings, format, sampleRateHz, startMs } = source;
    this.clock = new StreamClock(sampleRateHz * bytesPerSample(format), startMs);
    this.buffer = new Uint8Array(Math.round(settings.dwellSeconds * sampleRateHz) * bytesPerSample(format));
    const clips = new RecentClips(format);
    this.clips = clips;
    context.offerClips?.(clips.clip.bind(clips));
    this.worker = new SignalWorker(
      { tunings, format, cells: settings.cells },
      ({ measurements, ppm }) => {
        for (const measurement of measurements) context.measurement(measurement);
        if (ppm !== null) context.crystal?.(Math.round(ppm * 100) / 100);
      },
      onFailure,
    );
  }

  /** The tuning that the next samples must come from. */
  get tuning(): Tuning {
    return this.source.tunings[this.currentHop] as Tuning;
  }

  get lagMs(): number {
    return this.clock.lagMs;
  }

  /** To be told of every chunk, kept or not. Throws if readings from it would carry the wrong time. */
  arrived(byteCount: number): void {
    this.clock.arrived(byteCount, performance.now());
    if (this.lagMs <= this.settings.maxLagSeconds * 1000) return;
    throw new Error(
      `the samples lag ${(this.lagMs / 1000).toFixed(1)} s behind the clock, so they are queued or lost; ` +
        'check the network, the load on both ends and sampleRateHz',
    );
  }

  /** Adds whole samples of the current tuning. True if that has changed: the rest of the chunk is then left out. */
  collect(chunk: Uint8Array): boolean {
    const { tuning } = this;
    for (let at = 0; at < chunk.length && this.tuning === tuning; ) {
      const { length } = this.buffer;
      const part = chunk.subarray(at, at + length - this.filled);
      this.buffer.set(part, this.filled);
      this.clock.mark(this.filled / length, (this.filled + part.length) / length);
      this.filled += part.length;
      at += part.length;
      if (this.filled === length) this.finishDwell();
    }
    return this.tuning !== tuning;
  }

  /** Forgets the samples of the unfinished dwell. */
  restart(): void {
    this.filled = 0;
  }

  close(): Promise<void> {
    return this.worker.close();
  }

  /** A dwell that is not used is repeated, or a slow host could drop the same tuning every time. */
  private finishDwell(): void {
    this.filled = 0;
    if (!this.keptPace()) {
      this.context.reject('sample-rate');
    } else if (this.worker.isBehind) {
      this.context.reject('dropped-dwell');
    } else {
      const { length } = this.buffer;
      this.clips.keep(this.tuning, this.buffer, performance.now() - this.lagMs);
      this.worker.submit({ hop: this.currentHop, bytes: this.buffer });
      this.buffer = this.worker.takeSpare() ?? new Uint8Array(length);
      this.currentHop = (this.currentHop + 1) % this.source.tunings.length;
    }
  }

  /** At another rate than the one stated, every channel would be looked for in the wrong place. */
  private keptPace(): boolean {
    const { steady, ratio } = this.clock.pace(this.settings.rateTolerancePercent);
    // Once the rate is confirmed, samples that go on being lost add up to a lag.
    if (this.clock.rateConfirmed || ++this.unsteadyDwells < MAX_UNSTEADY_DWELLS) return steady;
    const statedMsps = this.source.sampleRateHz / 1e6;
    throw new Error(
      `samples arrive at ${(statedMsps * ratio).toFixed(2)} MS/s, not ${statedMsps}; ` +
        'the receiver runs at another rate or format, or loses samples',
    );
  }
}
