/** One point's readings of the whole band, and what the other channels put into each one (rule 6, steps 2 and 3). */
import {
  type Arrangement,
  GUARD_CHANNELS,
  type MeasuredChannel,
  measuredChannels,
} from '../arrangement/arrangement.js';
import { fieldOffsetDb, noiseFloorDbuvM } from './calibration.js';
import { type PowerLevels, powerLevels } from './cell-bounds.js';
import { type ImageShares, imageShares, isTunedTo } from './images.js';
import type { Images } from './reading.js';
import type { ChannelSummary, PointSamples } from './samples.js';
import { middleRanks, toPower, valueAtRank } from './statistics.js';

/** Time is shared out in steps of 1/40, which is 2.5 %. */
export const STEPS_IN_WINDOW = 40;
/** At most 40 % of the time is set aside. */
export const MAX_STEPS = 16;
/** Two and three channels away. For the next channel, the calibration gives the figure. */
const FAR_REJECTION_DB = [45, 58];
/** The skirt is a mean: a carrier between two bins leaks 3 dB more, and near half the sample rate another 4 dB. */
const SKIRT_MARGIN_DB = 7;
/** A channel and its guard channels on one side. Power that fills so many channels in a row is wideband. */
const RUN_CHANNELS = GUARD_CHANNELS + 1;
/** One or two channels that are not adjacent may well be carriers of their own. */
const MIN_DISTANT_CHANNELS = 3;

/** One channel at one point. Its figures are power, in (µV/m)². */
export class ChannelPower {
  readonly levels: PowerLevels;
  readonly noise: number;
  /** Whether it has any level, clean or overloaded. */
  readonly wasRead: boolean;
  /** The share of those readings that were overloaded. */
  readonly unknownShare: number;
  /** The median's power above noise. It is unbounded if half of the readings were overloaded. */
  readonly medianExcess: number;
  private readonly peaks: number[] = [];

  constructor(
    readonly channel: MeasuredChannel,
    /** Its place in the band, in channel spacings. */
    readonly slot: number,
    readonly summary: ChannelSummary,
    readonly noiseFloorDbuvM: number | null,
  ) {
    this.noise = noiseFloorDbuvM === null ? 0 : toPower(noiseFloorDbuvM);
    this.levels = powerLevels(summary, this.noise);
    const { known, unknown, leaking } = this.levels;
    this.wasRead = known + unknown > 0;
    this.unknownShare = this.wasRead ? unknown / (known + unknown) : 0;
    this.medianExcess = this.aboveNoise(valueAtRank(leaking, middleRanks(known + unknown)[1]));
  }

  /** The highest power above noise that is left when `steps` of its highest clean readings are set aside. */
  peakExcess(steps: number): number {
    const { known, leaking } = this.levels;
    if (known === 0) return Number.POSITIVE_INFINITY;
    const setAside = Math.floor((steps * known) / STEPS_IN_WINDOW);
    this.peaks[steps] ??= this.aboveNoise(valueAtRank(leaking, known - 1 - setAside));
    return this.peaks[steps];
  }

  private aboveNoise(levelDbuvM: number): number {
    return Math.max(0, toPower(levelDbuvM) - this.noise);
  }
}

/** A channel that leaks into another, and the share of its power that arrives. */
export interface Leak {
  from: ChannelPower;
  share: number;
}

function showsFloor({ wasRead, levels }: ChannelPower): boolean {
  return wasRead && !levels.ofCells;
}

/** Picks a figure of a channel, such as its median. */
export type PowerOf = (channel: ChannelPower) => number;

/** The calibration of a station may end at the edge of the plan. A guard channel then takes that of the edge. */
function withinCalibration(
  { channels }: Arrangement,
  samples: PointSamples,
  channel: MeasuredChannel,
): MeasuredChannel {
  if (!channel.guard || fieldOffsetDb(samples.point.calibration, 'dBuV', channel.downlinkMhz) !== null) return channel;
  const distance = ({ downlinkMhz }: MeasuredChannel): number => Math.abs(downlinkMhz - channel.downlinkMhz);
  const nearest = channels.reduce((best, other) => (distance(other) < distance(best) ? other : best));
  return { ...channel, downlinkMhz: nearest.downlinkMhz };
}

export class Band {
  private readonly bySlot = new Map<number, ChannelPower>();
  private readonly byNumber = new Map<number, ChannelPower>();
  private readonly leaks = new Map<ChannelPower, Leak[][]>();
  private readonly read: ChannelPower[];
  private readonly spacingHz: number;
  /** Of a channel one, two and three away. */
  private readonly shares: number[];

  constructor(
    arrangement: Arrangement,
    private readonly samples: PointSamples,
  ) {
    const { calibration } = samples.point;
    const channels = measuredChannels(arrangement);
    const lowestMhz = channels[0]?.downlinkMhz ?? 0;
    this.spacingHz = arrangement.channelSpacingKhz * 1000;
    for (const channel of channels) {
      const calibrated = withinCalibration(arrangement, samples, channel);
      const slot = Math.round(((channel.downlinkMhz - lowestMhz) * 1e6) / this.spacingHz);
      const power = new ChannelPower(
        channel,
        slot,
        samples.summary(calibrated),
        noiseFloorDbuvM(calibration, calibrated),
      );
      this.bySlot.set(slot, power);
      this.byNumber.set(channel.channel, power);
    }
    this.read = [...this.byNumber.values()].filter(({ wasRead }) => wasRead);
    this.shares = [calibration.adjacentRejectionDb, ...FAR_REJECTION_DB].map((rejectionDb) =>
      toPower(samples.allowance.leakageDb - rejectionDb),
    );
  }

  at({ channel }: MeasuredChannel): ChannelPower {
    return this.byNumber.get(channel) as ChannelPower;
  }

  /** The channels within `reach` on both sides, whether they were read or not. */
  around({ slot }: ChannelPower, reach: number): ChannelPower[] {
    return this.between(slot - reach, slot + reach).filter((other) => other.slot !== slot);
  }

  /** What leaks into a channel, in four groups that fade apart: from below, from above, mirror images and aliases. */
  leaksInto(own: ChannelPower): Leak[][] {
    const leaks = this.leaks.get(own) ?? this.findLeaks(own);
    this.leaks.set(own, leaks);
    return leaks;
  }

  /** Whether the receiver measures a channel that leaks much into this one, and yet has given no reading of it. */
  missesSource(own: ChannelPower): boolean {
    return this.samples.mirrors.some((images) =>
      [...this.byNumber.values()].some((from) => {
        if (from.wasRead || !isTunedTo(images, from.channel, this.spacingHz)) return false;
        const { mirror, alias } = this.imageOf(images, from, own);
        return mirror + alias > 0 || Math.abs(from.slot - own.slot) === 1;
      }),
    );
  }

  private imageOf(images: Images, from: ChannelPower, own: ChannelPower): ImageShares {
    return imageShares(images, own.channel, from.channel, this.spacingHz, this.shares[0] ?? 0);
  }

  private findLeaks(own: ChannelPower): Leak[][] {
    const skirt = this.samples.allowance.skirtShare * toPower(SKIRT_MARGIN_DB);
    const near = skirt > 0 ? this.read : this.around(own, this.shares.length);
    const leaks = near.flatMap((from) => {
      const apart = Math.abs(from.slot - own.slot);
      if (apart === 0 || !from.wasRead) return [];
      return { from, share: (this.shares[apart - 1] ?? 0) + (apart > 1 ? skirt / apart ** 2 : 0) };
    });
    const shown = this.samples.mirrors.flatMap((images) =>
      this.read.map((from) => ({ from, shares: this.imageOf(images, from, own) })),
    );
    const images = (['mirror', 'alias'] as const).map((kind) =>
      shown.filter(({ shares }) => shares[kind] > 0).map(({ from, shares }) => ({ from, share: shares[kind] })),
    );
    return [
      leaks.filter(({ from }) => from.slot < own.slot),
      leaks.filter(({ from }) => from.slot > own.slot),
      ...images,
    ];
  }

  /**
   * The most wideband power that can lie under a channel. Such power fills a run of five channels, so it is no more
   * than the quietest of the other four. Each run that holds the channel is tried.
   */
  floorUnder(own: ChannelPower, powerOf: PowerOf): number {
    const others = this.around(own, RUN_CHANNELS - 1).filter(showsFloor);
    if (!others.some(({ slot }) => Math.abs(slot - own.slot) === 1)) {
      const distant = this.read.filter((other) => other !== own && showsFloor(other));
      if (distant.length < MIN_DISTANT_CHANNELS) return 0;
      if (others.length === 0) return Math.min(...distant.map(powerOf));
    }
    const powers = others.map(powerOf);
    let floor = 0;
    for (let first = own.slot - RUN_CHANNELS + 1; first <= own.slot; first++) {
      let quietest: number | undefined;
      for (const [index, { slot }] of others.entries()) {
        const power = powers[index] as number;
        if (slot >= first && slot < first + RUN_CHANNELS) quietest = Math.min(quietest ?? power, power);
      }
      floor = Math.max(floor, quietest ?? 0);
    }
    return floor;
  }

  /** A channel's power above noise, less all that stronger channels can have leaked into it. */
  withoutLeakage(own: ChannelPower, powerOf: PowerOf): number {
    const power = powerOf(own);
    if (!Number.isFinite(power)) return 0;
    const leaks = this.leaksInto(own).flat();
    return leaks.reduce((left, { from, share }) => left - share * Math.max(0, powerOf(from) - power), power);
  }

  /** For each channel under proved wideband power: the power that five channels in a row have at least. */
  wideband(minSamples: number): Map<ChannelPower, number> {
    const proved = new Map<ChannelPower, number>();
    for (const channel of this.read) {
      const { summary, noiseFloorDbuvM, medianExcess, noise } = channel;
      if (summary.samples < minSamples || noiseFloorDbuvM === null || medianExcess < noise) continue;
      const power = this.withoutLeakage(channel, (each) => each.medianExcess);
      if (power >= noise) proved.set(channel, power);
    }
    const found = new Map<ChannelPower, number>();
    for (const { slot } of proved.keys()) {
      const run = this.between(slot, slot + RUN_CHANNELS - 1);
      const power = run.length < RUN_CHANNELS ? 0 : Math.min(...run.map((each) => proved.get(each) ?? 0));
      if (power > 0) for (const each of run) found.set(each, Math.max(power, found.get(each) ?? 0));
    }
    return found;
  }

  private between(firstSlot: number, lastSlot: number): ChannelPower[] {
    const channels: ChannelPower[] = [];
    for (let slot = firstSlot; slot <= lastSlot; slot++) {
      const channel = this.bySlot.get(slot);
      if (channel) channels.push(channel);
    }
    return channels;
  }
}
