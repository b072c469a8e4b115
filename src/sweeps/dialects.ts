/** Where each tool's bins lie, and what its levels are in dBFS. 0 dBFS is a complex tone of amplitude 1. */
import { Refusal } from '../files/refusal.js';
import type { Hop } from './channel-power.js';
import { type Band, hackrfSweepArgs, rtlSweepArgs, soapySweepArgs } from './sweep-plan.js';
import { levelsDbOf, type SweepFormat, type SweepRow } from './sweep-row.js';

/** rtl_power multiplies samples of amplitude 128 by a window of height 256: 20 log 32768. */
const RTL_FULL_SCALE_DB = 90.3;
const RTL_MAX_RATE_HZ = 2_800_000;
/** Under this, rtl_power downsamples by a factor that its rows do not show. */
const RTL_MIN_RATE_HZ = 1_000_000;
/** What `-c 20%` leaves, rounded up to whole bins. */
const CROPPED_SHARE = 0.82;
/** hackrf_sweep does not make up for its Hann window, which halves a tone and widens a bin. */
const HANN_LOSS_DB = 6.02;
const HANN_NOISE_BINS = 1.5;
/** soapy_power's rows do not say whether they were cropped, but a hop as wide as one of these was not. */
const USUAL_RATES_KHZ = [1000, 1024, 1536, 1792, 1920, 2000, 2048, 2160, 2400, 2500, 2560, 2880, 3000, 3200];

export interface ScaledHop extends Hop {
  /** Set where the row reaches the edges of the receiver's filter. */
  uncroppedRateHz?: number;
}

export interface Dialect {
  localTime: boolean;
  /** Each level comes from one FFT, so sweeps must be averaged. */
  singleFft: boolean;
  /** The noise bandwidth of a bin, in steps. */
  binWidthSteps: number;
  cropOption: string;
  /** `hopped` says that the sweep has other rows. */
  hop(row: SweepRow, hopped: boolean): ScaledHop | Refusal;
  /** A command that records the band well. */
  command(band: Band): string;
}

function powerOfTwoFrom(count: number): number {
  return 2 ** Math.ceil(Math.log2(count));
}

function rtlHop(row: SweepRow, hopped: boolean): ScaledHop | Refusal {
  const { lowHz, highHz, stepHz, levels } = row;
  let rateHz = powerOfTwoFrom(levels.length) * stepHz;
  // It takes the fewest hops that it can, so with several the rate is over half the maximum, however much was cropped.
  while (hopped && 2 * rateHz <= RTL_MAX_RATE_HZ + 100) rateHz *= 2;
  if (rateHz < RTL_MIN_RATE_HZ - 100) {
    const cause = 'the sweep is narrower than 1 MHz, where rtl_power downsamples and its levels change scale';
    return new Refusal(cause, 'Sweep the whole band', 'file');
  }
  const offsetDb = 10 * Math.log10(rateHz) - RTL_FULL_SCALE_DB;
  return {
    firstHz: (lowHz + highHz) / 2 - (levels.length / 2) * stepHz,
    stepHz,
    noiseBandwidthHz: stepHz,
    levelsDb: levelsDbOf(row).map((levelDb) => levelDb + offsetDb),
    uncroppedRateHz: levels.length * stepHz > CROPPED_SHARE * rateHz ? rateHz : undefined,
  };
}

function hackrfHop(row: SweepRow): ScaledHop {
  return {
    firstHz: row.lowHz + row.stepHz / 2,
    stepHz: row.stepHz,
    noiseBandwidthHz: HANN_NOISE_BINS * row.stepHz,
    levelsDb: levelsDbOf(row).map((levelDb) => levelDb + HANN_LOSS_DB),
  };
}

function soapyHop(row: SweepRow): ScaledHop {
  const { lowHz, highHz, stepHz, levels } = row;
  const widthHz = highHz - lowHz;
  const uncropped =
    levels.length === powerOfTwoFrom(levels.length) || USUAL_RATES_KHZ.includes(Math.round(widthHz / 1000));
  return {
    firstHz: lowHz,
    stepHz,
    noiseBandwidthHz: 1,
    levelsDb: levelsDbOf(row),
    uncroppedRateHz: uncropped ? widthHz : undefined,
  };
}

export const DIALECTS: Readonly<Record<SweepFormat, Dialect>> = {
  rtl_power: {
    localTime: true,
    singleFft: false,
    binWidthSteps: 1,
    cropOption: '-c 33%',
    hop: rtlHop,
    command: (band) => `rtl_power ${rtlSweepArgs(band).join(' ')} -g GAIN`,
  },
  hackrf_sweep: {
    localTime: true,
    singleFft: true,
    binWidthSteps: HANN_NOISE_BINS,
    cropOption: '',
    hop: hackrfHop,
    command: (band) => `hackrf_sweep ${hackrfSweepArgs(band).join(' ')}`,
  },
  soapy_power: {
    localTime: false,
    singleFft: false,
    binWidthSteps: 1,
    cropOption: '--crop 40',
    hop: soapyHop,
    command: (band) => `soapy_power ${soapySweepArgs(band).join(' ')} -g GAIN`,
  },
};
