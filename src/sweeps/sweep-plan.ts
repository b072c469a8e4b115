/** How each tool should sweep a band. The drivers run these, and messages about files recommend them. */
import { CHANNEL_WIDTH_HZ } from './channel-power.js';

export interface Band {
  fromHz: number;
  toHz: number;
}

/** Hops of a whole number of these put the spur at each hop's centre between two channels. */
const CHANNEL_PAIR_HZ = 2 * CHANNEL_WIDTH_HZ;
/** With a third cropped, the dongle samples at under 2.4 MHz and loses nothing. */
const RTL_HOP_HZ = 4 * CHANNEL_PAIR_HZ;
/** Narrow, because what a rectangular window leaks into other channels grows with the bin. */
const RTL_BIN_HZ = 2500;
const HACKRF_BIN_HZ = 25_000;
const SOAPY_BIN_HZ = 4000;
const SOAPY_KEPT_SHARE = 0.65;
export const SOAPY_RATE_HZ = 2_048_000;

export function rtlSweepArgs(band: Band): string[] {
  // One spare channel on each side keeps the band off the ends of the sweep.
  const fromHz = band.fromHz - CHANNEL_WIDTH_HZ;
  const toHz = fromHz + RTL_HOP_HZ * Math.ceil((band.toHz + CHANNEL_WIDTH_HZ - fromHz) / RTL_HOP_HZ);
  return ['-f', `${fromHz / 1e6}M:${toHz / 1e6}M:${RTL_BIN_HZ}`, '-c', '33%', '-i', '1'];
}

/** The first megahertz of a sweep lies on the edge of the baseband filter. The tool itself avoids its centre. */
export function hackrfSweepArgs({ fromHz, toHz }: Band): string[] {
  return ['-f', `${Math.floor(fromHz / 1e6) - 1}:${Math.ceil(toHz / 1e6)}`, '-w', String(HACKRF_BIN_HZ)];
}

export function soapySweepArgs({ fromHz, toHz }: Band, rateHz: number = SOAPY_RATE_HZ): string[] {
  const bins = 2 * Math.round(rateHz / SOAPY_BIN_HZ / 2);
  const hopHz = CHANNEL_PAIR_HZ * Math.floor((SOAPY_KEPT_SHARE * rateHz) / CHANNEL_PAIR_HZ);
  const cropPercent = (100 * (rateHz - hopHz)) / rateHz;
  return [
    ...['-f', `${fromHz}:${toHz}`, '-r', String(rateHz), '-b', String(bins), '--crop', String(cropPercent)],
    ...['-T', '1', '--tune-delay', '0.05', '-D', 'constant', '--continue'],
  ];
}
