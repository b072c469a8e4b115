/** What an SDR shows of one channel in another, far from it (rule 6, step 3). */
import { downlinkHz, type MeasuredChannel } from '../arrangement/arrangement.js';
import type { Images } from './reading.js';
import { toPower } from './statistics.js';

/** The filter before the samples is taken as open up to half the sample rate, and as shut a tenth of the rate later. */
const FILTER = { openShare: 0.5, slopeShare: 0.1 };

/** The shares of a source's power that show in a channel. */
export interface ImageShares {
  mirror: number;
  alias: number;
}

/** Whether a tuning is sure to give the channel. One that has the tuning's centre inside it may be left out. */
export function isTunedTo({ tunings }: Images, channel: MeasuredChannel, widthHz: number): boolean {
  const hz = downlinkHz(channel);
  return tunings.some(
    ({ centreHz, fromHz, toHz }) => hz >= fromHz && hz <= toHz && Math.abs(hz - centreHz) >= widthHz / 2,
  );
}

/** `adjacentShare` is what a signal leaks into the channel beside it. */
export function imageShares(
  { rejectionDb, sampleRateHz, tunings }: Images,
  channel: MeasuredChannel,
  source: MeasuredChannel,
  widthHz: number,
  adjacentShare: number,
): ImageShares {
  const [channelHz, sourceHz] = [downlinkHz(channel), downlinkHz(source)];
  const shares = { mirror: 0, alias: 0 };
  if (channelHz === sourceHz) return shares;
  for (const { centreHz, fromHz, toHz } of tunings) {
    if (channelHz < fromHz || channelHz > toHz) continue;
    if (Math.abs(2 * centreHz - sourceHz - channelHz) < widthHz) shares.mirror = toPower(-rejectionDb);
    if (sampleRateHz === undefined) continue;
    const missHz = Math.abs(Math.abs(sourceHz - channelHz) - sampleRateHz);
    if (missHz >= 2 * widthHz) continue;
    const shut = (Math.abs(sourceHz - centreHz) / sampleRateHz - FILTER.openShare) / FILTER.slopeShare;
    const passed = toPower(-rejectionDb * Math.min(1, Math.max(0, shut)));
    shares.alias = Math.max(shares.alias, missHz < widthHz ? passed : passed * adjacentShare);
  }
  return shares;
}
