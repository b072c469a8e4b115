/** Which channels a tuning can measure, and which tunings cover a plan. */
import type { MeasuredChannel } from '../../arrangement/arrangement.js';
import { CHANNEL_WIDTH_HZ } from '../../sweeps/channel-power.js';
import { channelOffsetHz, channelsWithin, USABLE_SHARE } from '../coverage.js';
import type { Tuning } from '../types.js';

const frequencyHz = ({ downlinkMhz }: MeasuredChannel): number => Math.round(downlinkMhz * 1e6);

/** Those that lie wholly in the flat part of the band, and do not have the oscillator's spike at DC inside them. */
export function usableChannels(
  channels: readonly MeasuredChannel[],
  sampleRateHz: number,
  centreHz: number,
): MeasuredChannel[] {
  return channelsWithin(sampleRateHz, centreHz, channels).filter(
    (channel) => Math.abs(channelOffsetHz(channel, centreHz)) >= CHANNEL_WIDTH_HZ / 2,
  );
}

/** Each channel is in exactly one tuning, and DC falls on the boundary between two channels. */
export function planHops(channels: readonly MeasuredChannel[], sampleRateHz: number): Tuning[] {
  const slotsPerHop = 2 * Math.floor((USABLE_SHARE * sampleRateHz) / 2 / CHANNEL_WIDTH_HZ);
  const hops: Tuning[] = [];
  let left = channels.toSorted((a, b) => a.downlinkMhz - b.downlinkMhz);
  for (let lowest = left[0]; lowest; lowest = left[0]) {
    const edgeHz = frequencyHz(lowest) - CHANNEL_WIDTH_HZ / 2;
    const slots = left.map((channel) => Math.ceil((frequencyHz(channel) - edgeHz) / CHANNEL_WIDTH_HZ));
    const filled = Math.max(...slots.filter((slot) => slot <= slotsPerHop));
    const centreHz = edgeHz + Math.ceil(filled / 2) * CHANNEL_WIDTH_HZ;
    const taken = usableChannels(left, sampleRateHz, centreHz);
    if (taken.length === 0) throw new RangeError(`${sampleRateHz} samples a second cannot hold a channel`);
    hops.push({ sampleRateHz, centreHz, channels: taken });
    left = left.filter((channel) => !taken.includes(channel));
  }
  return hops;
}
