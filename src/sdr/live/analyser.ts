import type { Measurement } from '../../assessment/reading.js';
import { CellFinder } from '../gsm/cell-finder.js';
import { PowerMeter } from '../power-meter.js';
import { bytesPerSample, SampleDecoder } from '../samples.js';
import type { SampleFormat, Tuning } from '../types.js';

const POWER_STRETCH_SECONDS = 0.25;
/** Small enough for the decoded samples to stay in the processor's cache. */
const PIECE_SAMPLES = 16_384;

export interface Analysis {
  measurements: Measurement[];
  ppm: number | null;
}

/** Turns the dwells of one tuning into readings. */
export class DwellAnalyser {
  private constructor(
    private readonly tuning: Tuning,
    private readonly format: SampleFormat,
    private readonly meter: PowerMeter,
    private readonly finder: CellFinder | null,
  ) {}

  static async create(tuning: Tuning, format: SampleFormat, cells: boolean): Promise<DwellAnalyser> {
    const meter = await PowerMeter.create(tuning, format);
    return new DwellAnalyser(tuning, format, meter, cells ? await CellFinder.create(tuning) : null);
  }

  /** `knownPpm` is the crystal's error as last measured, for a dwell that holds no cell. */
  analyse(dwell: Uint8Array, knownPpm = 0): Analysis {
    const sampleBytes = bytesPerSample(this.format);
    const samples = dwell.length / sampleBytes;
    const stretches = Math.max(1, Math.round(samples / this.tuning.sampleRateHz / POWER_STRETCH_SECONDS));
    const startOf = (stretch: number): number => Math.round((samples * stretch) / stretches) * sampleBytes;
    const decoder = new SampleDecoder(this.format);
    const measurements: Measurement[] = [];
    let clipped = false;

    for (let at = 0; this.finder && at < dwell.length; at += PIECE_SAMPLES * sampleBytes) {
      this.finder.push(decoder.decode(dwell.subarray(at, at + PIECE_SAMPLES * sampleBytes)));
    }
    const { cells, ppm } = this.finder?.finish() ?? { cells: [], ppm: null };

    this.meter.reset();
    for (let index = 0; index < stretches; index++) {
      this.meter.push(dwell.subarray(startOf(index), startOf(index + 1)));
      const { overload, channels } = this.meter.take(ppm ?? knownPpm);
      clipped ||= overload;
      for (const { channel, powerDbfs } of channels) {
        measurements.push({ channel, level: powerDbfs, unit: 'dBFS', overload });
      }
    }

    for (const { channel, bsic, mcc, mnc, lac, cellId, levelsDbfs } of cells) {
      const cell = { bsic, mcc, mnc, lac, cellId };
      // A cell is fitted over the whole dwell, so clipping anywhere in it taints every level.
      for (const level of levelsDbfs.length > 0 ? levelsDbfs : [null]) {
        measurements.push({ channel, level, unit: 'dBFS', overload: clipped, cell });
      }
    }
    return { measurements, ppm };
  }
}
