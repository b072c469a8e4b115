/** Gathers rows into sweeps, and sweeps into channel levels, for files and running tools alike. */
import type { MeasuredChannel } from '../arrangement/arrangement.js';
import { type ReceiverInfo, STEPS_PER_DB } from '../assessment/reading.js';
import { Refusal } from '../files/refusal.js';
import type { TimeParser } from '../files/time.js';
import { bandOf, type ChannelPower, channelPowers, MAX_BIN_HZ, sweepFault } from './channel-power.js';
import { DIALECTS, type Dialect, type ScaledHop } from './dialects.js';
import type { Band } from './sweep-plan.js';
import type { SweepFormat, SweepRow } from './sweep-row.js';

/** Further from the centre than this share of the sample rate, bins droop by over 1 dB and mirror the far edge. */
const FLAT_REACH = 0.35;
/** More than any of the tools makes. It bounds memory when no frequency recurs. */
const MAX_ROWS_PER_SWEEP = 20_000;

export interface SweepLevels {
  timeMs: number;
  /** In dBFS. Empty if the sweep covered no channel. */
  powers: ChannelPower[];
  /** What the rows show of the settings: one object for as long as they last. */
  info: ReceiverInfo;
}

function withoutEdges(hop: ScaledHop): ScaledHop {
  const { uncroppedRateHz, stepHz, levelsDb } = hop;
  if (uncroppedRateHz === undefined) return hop;
  const isFlat = (bin: number): boolean => Math.abs(bin - levelsDb.length / 2) * stepHz <= FLAT_REACH * uncroppedRateHz;
  return { ...hop, levelsDb: Array.from(levelsDb, (levelDb, bin) => (isFlat(bin) ? levelDb : Number.NaN)) };
}

export class SweepAssembler {
  /** Channels that were left out for lying on the edge of an uncropped hop. */
  readonly edgeChannels: Set<number> = new Set();
  private readonly format: SweepFormat;
  private readonly dialect: Dialect;
  private readonly channels: readonly MeasuredChannel[];
  private readonly band: Band;
  private readonly times: TimeParser;
  private readonly onLevels: (levels: SweepLevels) => void;
  private readonly startsHz: Set<number> = new Set();
  private readonly sums: Map<number, { power: number; count: number }> = new Map();
  private rows: SweepRow[] = [];
  private lastRow: SweepRow | undefined;
  private sweepMs = 0;
  private hopped = false;
  private average: Omit<SweepLevels, 'powers'> | undefined;
  private info: ReceiverInfo | undefined;

  constructor(
    format: SweepFormat,
    channels: readonly MeasuredChannel[],
    times: TimeParser,
    onLevels: (levels: SweepLevels) => void,
  ) {
    this.format = format;
    this.dialect = DIALECTS[format];
    this.channels = channels;
    this.band = bandOf(channels);
    this.times = times;
    this.onLevels = onLevels;
  }

  touchesBand({ lowHz, highHz }: SweepRow): boolean {
    return highHz > this.band.fromHz && lowHz < this.band.toHz;
  }

  /** A sweep is passed on only when the next begins, so it can still be discarded on sight of that row. */
  push(row: SweepRow): Refusal | undefined {
    const needed = this.touchesBand(row);
    if (needed && row.stepHz > MAX_BIN_HZ) {
      return this.unusable(sweepFault({ ...this.band, stepHz: row.stepHz }, this.channels) ?? '');
    }
    const timeMs = needed ? this.times.parse(row.time) : 0;
    if (timeMs instanceof Refusal) return timeMs;
    const refusal = this.beginsSweep(row) ? this.endSweep() : undefined;
    if (this.lastRow?.stepHz !== row.stepHz) this.hopped = false;
    this.lastRow = row;
    this.startsHz.add(row.lowHz);
    // It outlasts the sweep, since the last one of a file may be down to one row.
    this.hopped ||= this.startsHz.size > 1;
    if (needed) {
      this.rows.push(row);
      this.sweepMs = timeMs;
    }
    return refusal;
  }

  /** Forgets the rows of the sweep in progress. */
  discard(): void {
    this.rows = [];
  }

  finish(): Refusal | undefined {
    const refusal = this.endSweep();
    this.endAverage();
    return refusal;
  }

  /** Words a fault of the whole recording, with the command that would work. */
  unusable(cause: string): Refusal {
    return new Refusal(cause, `Record with ${this.dialect.command(this.band)}`, 'file');
  }

  private beginsSweep({ lowHz, stepHz, time }: SweepRow): boolean {
    if (this.startsHz.has(lowHz) || this.startsHz.size >= MAX_ROWS_PER_SWEEP) return true;
    if (this.lastRow === undefined) return false;
    if (stepHz !== this.lastRow.stepHz) return true;
    // Only rtl_power gives all the rows of a sweep one time, and only hackrf_sweep prints them out of order.
    if (this.format === 'rtl_power' && time !== this.lastRow.time) return true;
    return this.format !== 'hackrf_sweep' && lowHz < this.lastRow.lowHz;
  }

  private endSweep(): Refusal | undefined {
    const { rows } = this;
    this.rows = [];
    this.startsHz.clear();
    if (rows[0] === undefined) return undefined;
    const hops: ScaledHop[] = [];
    for (const row of rows) {
      const hop = this.dialect.hop(row, this.hopped);
      if (hop instanceof Refusal) return this.unusable(hop.cause);
      hops.push(hop);
    }
    const powers = channelPowers(hops.map(withoutEdges), this.channels);
    if (hops.some(({ uncroppedRateHz }) => uncroppedRateHz !== undefined)) {
      const absent = this.channels.filter(({ channel }) => !powers.some((power) => power.channel === channel));
      for (const { channel } of channelPowers(hops, absent)) this.edgeChannels.add(channel);
    }
    this.addToAverage(powers, this.infoFor(rows[0].stepHz));
    if (!this.dialect.singleFft) this.endAverage();
    return undefined;
  }

  private infoFor(stepHz: number): ReceiverInfo {
    if (this.info?.stepHz !== stepHz) {
      this.info = { driver: this.format, bandwidthHz: Math.round(stepHz * this.dialect.binWidthSteps), stepHz };
    }
    return this.info;
  }

  /** The median of single FFTs lies under their mean power, so those of one second make one reading. */
  private addToAverage(powers: readonly ChannelPower[], info: ReceiverInfo): void {
    const { average, sweepMs } = this;
    if (average && (average.info !== info || Math.floor(average.timeMs / 1000) !== Math.floor(sweepMs / 1000))) {
      this.endAverage();
    }
    this.average = { timeMs: sweepMs, info };
    for (const { channel, levelDb } of powers) {
      const { power, count } = this.sums.get(channel) ?? { power: 0, count: 0 };
      this.sums.set(channel, { power: power + 10 ** (levelDb / 10), count: count + 1 });
    }
  }

  private endAverage(): void {
    const { average } = this;
    if (!average) return;
    const powers = Array.from(this.sums, ([channel, { power, count }]) => ({
      channel,
      levelDb: Math.round(STEPS_PER_DB * 10 * Math.log10(power / count)) / STEPS_PER_DB,
    }));
    this.average = undefined;
    this.sums.clear();
    this.onLevels({ ...average, powers });
  }
}
