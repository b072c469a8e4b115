/** The nine verdict rules of docs/method.md. Pure: no I/O and no clock. Rule 1 is applied in calibration.ts. */
import { channelsApart, limitLineKm, neighbourOf, type PlannedChannel } from '../arrangement/arrangement.js';
import { spanM } from '../geo/geodesy.js';
import { calibrationEndMs, noiseFloorDbuvM } from './calibration.js';
import { mergeCells } from './cells.js';
import type { CellIdentity } from './reading.js';
import { orderedReasons, type Reason } from './reasons.js';
import type { BandwidthAllowance } from './receiver-fit.js';
import type { ChannelSummary, HeardCell, PointSamples } from './samples.js';
import { EPSILON, median, percentile, toTenth } from './statistics.js';
import type {
  Assessment,
  AttributedCell,
  MeasuringPoint,
  PointResult,
  Rules,
  SectionWindow,
  Source,
  Status,
} from './types.js';

export const NOISE_MARGIN_DB = 3;
const SECOND_ADJACENT_REJECTION_DB = 45;
/** The skirt is a mean: a carrier between two bins leaks 3 dB more, and near half the sample rate another 4 dB. */
const SKIRT_MARGIN_DB = 7;
const MIN_CELL_LEVELS = 5;
const NO_LOW = Number.NEGATIVE_INFINITY;
const NO_HIGH = Number.POSITIVE_INFINITY;

export type LocatedPoint = MeasuringPoint & { depthM: number };

/** One point on one channel. */
interface Observation extends ChannelSummary {
  point: LocatedPoint;
  superseded: number;
  allowance: BandwidthAllowance;
  noiseFloorDbuvM: number | null;
  /** The highest medians one and two channels away. */
  adjacentDbuvM: number;
  secondAdjacentDbuvM: number;
  /** What an FFT with no window spreads here from the channels two and more away. */
  skirtDbuvM: number;
}

interface Bounds {
  lowDbuvM: number;
  highDbuvM: number;
  reasons: Reason[];
}

function atLeast(value: number, threshold: number): boolean {
  return value >= threshold - EPSILON;
}

/** Used or left out. */
export function readingCount(
  counts: Pick<PointResult, 'samples' | 'overloaded' | 'uncalibrated' | 'wrongSettings'>,
): number {
  return counts.samples + counts.overloaded + counts.uncalibrated + counts.wrongSettings;
}

/** The line on which the neighbour's carriers on this channel are limited. */
export function lineKmOf(rules: Rules, channel: PlannedChannel): number {
  return limitLineKm(rules.arrangement, channel, neighbourOf(rules.arrangement, rules.party).code);
}

/** Rule 2. */
export function placeOnLine(rules: Rules, depthM: number, lineKm: number): 'before' | 'on' | 'beyond' {
  const pastLineM = depthM - lineKm * 1000;
  if (pastLineM < -rules.lineToleranceM) return 'before';
  return pastLineM > rules.lineToleranceM ? 'beyond' : 'on';
}

/** Rule 3, as far as it depends on the installation. */
export function installationFaults(rules: Rules, point: MeasuringPoint, untilMs: number): Reason[] {
  const { antennaHeightM, heightToleranceM } = rules.arrangement.measurement;
  const faults: Reason[] = [];
  if (!point.calibration.noiseFloor) faults.push('no-noise-floor');
  if (!atLeast(heightToleranceM, Math.abs(point.antennaHeightM - antennaHeightM))) faults.push('antenna-height');
  if (untilMs > calibrationEndMs(point.calibration)) faults.push('calibration-expired');
  return faults;
}

/** Rule 3, as far as it depends on the readings. */
function sampleFaults({ minSamples }: Rules, seen: Observation): Reason[] {
  const faults: Reason[] = [];
  if (seen.point.calibration.noiseFloor && seen.noiseFloorDbuvM === null) faults.push('uncalibrated');
  if (seen.samples >= minSamples) return faults;
  if (seen.overloaded > 0) faults.push('overload');
  if (seen.uncalibrated > 0) faults.push('uncalibrated');
  if (seen.wrongSettings > 0) faults.push('receiver-settings');
  if (readingCount(seen) < minSamples) faults.push('too-few-samples');
  return faults;
}

/** Rule 4. Null for fewer than two points. */
export function largestSpanM(points: readonly LocatedPoint[]): number | null {
  let largestM = Number.NEGATIVE_INFINITY;
  for (const [index, a] of points.entries()) {
    for (const b of points.slice(index + 1)) {
      largestM = Math.max(largestM, 0, spanM(a, b) - (a.positionErrorM ?? 0) - (b.positionErrorM ?? 0));
    }
  }
  return toTenth(largestM);
}

/** Rule 6, last row but one: the strongest of the neighbour's cells that was measured on its own. */
function neighbourCellDbuvM(rules: Rules, cells: readonly HeardCell[]): number | null {
  const medians = cells
    .filter(({ identity }) => sideOf(rules, identity) === 'neighbour')
    .filter(({ levels }) => levels.reduce((sum, [, count]) => sum + count, 0) >= MIN_CELL_LEVELS)
    .map(({ levels }) => percentile(levels, 50) ?? NO_LOW);
  return medians.length > 0 ? Math.max(...medians) : null;
}

/** Rule 6, row by row. */
function boundsAt(rules: Rules, seen: Observation, lineKm: number, homeCarrier: boolean): Bounds | null {
  const { medianDbuvM: m, noiseFloorDbuvM: n, point } = seen;
  if (m === null || n === null) return null;
  const reasons: Reason[] = [];
  let lowDbuvM: number;
  let highDbuvM: number;

  if (atLeast(m, n + NOISE_MARGIN_DB)) {
    lowDbuvM = 10 * Math.log10(10 ** (m / 10) - 10 ** (n / 10));
    highDbuvM = lowDbuvM;
  } else {
    lowDbuvM = NO_LOW;
    highDbuvM = Math.min(m, n);
    reasons.push('noise-floor');
  }
  if (
    atLeast(seen.adjacentDbuvM - m, point.calibration.adjacentRejectionDb - seen.allowance.leakageDb) ||
    atLeast(seen.secondAdjacentDbuvM - m, SECOND_ADJACENT_REJECTION_DB - seen.allowance.leakageDb) ||
    atLeast(seen.skirtDbuvM + SKIRT_MARGIN_DB, m)
  ) {
    lowDbuvM = NO_LOW;
    reasons.push('adjacent-carrier');
  }
  if (homeCarrier) {
    lowDbuvM = NO_LOW;
    reasons.push('home-carrier');
  }
  const cellDbuvM = neighbourCellDbuvM(rules, seen.cells);
  if (cellDbuvM !== null) {
    lowDbuvM = cellDbuvM;
    highDbuvM = Math.max(highDbuvM, lowDbuvM);
    if (reasons.length === 0 && !atLeast(lowDbuvM, highDbuvM)) reasons.push('unattributed-power');
  }
  if (placeOnLine(rules, point.depthM, lineKm) === 'beyond') {
    highDbuvM = NO_HIGH;
    reasons.push('beyond-line');
  }
  return { lowDbuvM, highDbuvM, reasons };
}

/** Rule 7. A verdict cannot tell which of several coordinated carriers it has heard, so the highest level holds. */
export function limitDbuvMOf(rules: Rules, channel: number, atMs: number): number {
  const agreed = rules.coordinated.filter(
    (entry) => entry.channel === channel && (!entry.from || Date.parse(entry.from) <= atMs),
  );
  return agreed.length > 0 ? Math.max(...agreed.map(({ agreedDbuvM }) => agreedDbuvM)) : rules.arrangement.limitDbuvM;
}

/** Rule 7. A bound that is null is open. */
function statusOf(lowDbuvM: number | null, highDbuvM: number | null, limitDbuvM: number): Status {
  if (lowDbuvM !== null && lowDbuvM > limitDbuvM) return 'exceeded';
  return highDbuvM !== null && highDbuvM <= limitDbuvM ? 'compliant' : 'inconclusive';
}

/** Rule 8. A decoded MCC outranks the lists, since a BSIC is only one of 64 and is used again everywhere. */
export function sideOf(rules: Rules, { mcc, bsic }: CellIdentity): AttributedCell['side'] {
  if (mcc !== null) {
    const party = rules.arrangement.parties.find((candidate) => candidate.mcc.includes(mcc));
    if (!party) return 'unidentified';
    return party.code === rules.party ? 'home' : 'neighbour';
  }
  if (bsic !== null && rules.bsics.home.includes(bsic)) return 'home';
  return bsic !== null && rules.bsics.neighbour.includes(bsic) ? 'neighbour' : 'unidentified';
}

/** Two cells can share a BSIC, so what may be a home cell's power is never put down to a foreign one. */
function completeCells(rules: Rules, heard: readonly HeardCell[], known: readonly CellIdentity[]): HeardCell[] {
  return mergeCells(heard, known, (part, whole) => sideOf(rules, part) !== 'home' || sideOf(rules, whole) === 'home');
}

/** Rule 8. */
function sourceOf(cells: readonly AttributedCell[]): Source {
  const home = cells.some(({ side }) => side === 'home');
  if (cells.some(({ side }) => side === 'neighbour')) return home ? 'both' : 'neighbour';
  return home ? 'home' : 'unidentified';
}

function pointResult(seen: Observation, faults: readonly Reason[], bounds: Bounds | null): PointResult {
  return {
    id: seen.point.id,
    usable: bounds !== null,
    reasons: orderedReasons(bounds?.reasons ?? faults),
    depthM: toTenth(seen.point.depthM) ?? 0,
    samples: seen.samples,
    overloaded: seen.overloaded,
    uncalibrated: seen.uncalibrated,
    wrongSettings: seen.wrongSettings,
    superseded: seen.superseded,
    medianDbuvM: toTenth(seen.medianDbuvM),
    exceeded10PctDbuvM: toTenth(seen.exceeded10PctDbuvM),
    noiseFloorDbuvM: toTenth(seen.noiseFloorDbuvM),
    lowDbuvM: toTenth(bounds?.lowDbuvM ?? null),
    highDbuvM: toTenth(bounds?.highDbuvM ?? null),
  };
}

function assessChannel(
  rules: Rules,
  window: SectionWindow,
  channel: PlannedChannel,
  observations: readonly Observation[],
  spanOf: (points: readonly LocatedPoint[]) => number | null,
): Assessment {
  const lineKm = lineKmOf(rules, channel);
  // A window in which the limit changes is held to the higher one.
  const limitDbuvM = Math.max(
    ...[window.startMs, window.endMs - 1].map((atMs) => limitDbuvMOf(rules, channel.channel, atMs)),
  );
  const heard = observations.flatMap((seen) => seen.cells);
  const identities = heard.map(({ identity }) => identity);
  const cells = completeCells(rules, heard, identities).map(({ identity }) => ({
    ...identity,
    side: sideOf(rules, identity),
  }));
  const homeCarrier = rules.homeChannels.includes(channel.channel) || cells.some(({ side }) => side === 'home');

  const points = observations.map((raw) => {
    const seen = { ...raw, cells: completeCells(rules, raw.cells, identities) };
    const beforeLine = placeOnLine(rules, seen.point.depthM, lineKm) === 'before';
    const faults = [...installationFaults(rules, seen.point, window.endMs), ...sampleFaults(rules, seen)];
    const sound = faults.length === 0;
    if (beforeLine) faults.push('before-line');
    return {
      seen,
      beforeLine,
      sound,
      faults,
      bounds: faults.length ? null : boundsAt(rules, seen, lineKm, homeCarrier),
    };
  });
  const usable = points.filter(({ bounds }) => bounds !== null);
  const span = spanOf(usable.map(({ seen }) => seen.point));
  const anyReading = observations.some((seen) => readingCount(seen) > 0);
  const { minPoints, minSpanM } = rules.arrangement.measurement;

  let status: Status = 'inconclusive';
  let reasons: Reason[] = [];
  let lowDbuvM: number | null = null;
  let highDbuvM: number | null = null;
  // Silence is inconclusive on every channel, so that missing data never looks normal.
  if (anyReading && points.every(({ beforeLine }) => beforeLine)) {
    status = 'not-applicable';
    reasons = ['before-line'];
  } else if (usable.length < minPoints) {
    reasons = ['too-few-points', ...points.flatMap(({ faults }) => faults)];
  } else if (span === null || span < minSpanM) {
    reasons = ['short-span'];
  } else {
    lowDbuvM = toTenth(median(usable.map(({ bounds }) => bounds?.lowDbuvM ?? null)));
    highDbuvM = toTenth(median(usable.map(({ bounds }) => bounds?.highDbuvM ?? null)));
    status = statusOf(lowDbuvM, highDbuvM, limitDbuvM);
    if (status === 'inconclusive') reasons = usable.flatMap(({ bounds }) => bounds?.reasons ?? []);
  }

  // Rule 5. With no usable point the median decides nothing, and is shown from the best that there is.
  const shown = [usable, points.filter(({ sound }) => sound)].find((group) => group.length > 0) ?? points;
  // Rule 8.
  const uncertaintyDb = usable.length
    ? Math.max(...usable.map(({ seen }) => seen.point.calibration.uncertaintyDb + seen.allowance.errorDb))
    : null;
  const critical = lowDbuvM !== null && !atLeast(uncertaintyDb ?? 0, lowDbuvM - limitDbuvM);

  return {
    section: window.section,
    windowStart: new Date(window.startMs).toISOString(),
    windowEnd: new Date(window.endMs).toISOString(),
    channel: channel.channel,
    frequencyMhz: channel.downlinkMhz,
    status,
    reasons: orderedReasons(reasons),
    severity: status !== 'exceeded' ? null : critical ? 'critical' : 'warning',
    medianDbuvM: toTenth(median(shown.map(({ seen }) => seen.medianDbuvM))),
    exceeded10PctDbuvM: toTenth(median(shown.map(({ seen }) => seen.exceeded10PctDbuvM))),
    lowDbuvM,
    highDbuvM,
    uncertaintyDb: toTenth(uncertaintyDb),
    limitDbuvM,
    limitLineKm: lineKm,
    spanM: span,
    source: sourceOf(cells),
    cells,
    points: points.map(({ seen, faults, bounds }) => pointResult(seen, faults, bounds)),
  };
}

/** One point's observation of each channel, in the order of the plan. */
function observe({ arrangement, border }: Rules, samples: PointSamples): Observation[] {
  const point = { ...samples.point, depthM: border.locate(samples.point).depthM };
  const summaries = arrangement.channels.map((channel) => ({ channel, summary: samples.summary(channel) }));
  const strongestAway = (from: PlannedChannel, apart: number): number =>
    summaries
      .filter(({ channel }) => channelsApart(arrangement, channel.downlinkMhz, from.downlinkMhz) === apart)
      .reduce((highest, { summary }) => Math.max(highest, summary.medianDbuvM ?? NO_LOW), NO_LOW);
  const skirtAt = (at: PlannedChannel): number => {
    let power = 0;
    for (const { channel, summary } of summaries) {
      const apart = channelsApart(arrangement, channel.downlinkMhz, at.downlinkMhz);
      if (apart >= 2) power += 10 ** ((summary.medianDbuvM ?? NO_LOW) / 10) / apart ** 2;
    }
    return 10 * Math.log10(power * samples.allowance.skirtShare);
  };
  return summaries.map(({ channel, summary }) => ({
    ...summary,
    point,
    superseded: samples.superseded,
    allowance: samples.allowance,
    noiseFloorDbuvM: noiseFloorDbuvM(point.calibration, channel),
    adjacentDbuvM: strongestAway(channel, 1),
    secondAdjacentDbuvM: strongestAway(channel, 2),
    skirtDbuvM: samples.allowance.skirtShare > 0 ? skirtAt(channel) : NO_LOW,
  }));
}

/** Rules 1 to 8: one verdict for each channel of the plan, from every point of one section in one window. */
export function assessSection(rules: Rules, window: SectionWindow, points: readonly PointSamples[]): Assessment[] {
  const observed = points.map((samples) => observe(rules, samples));
  // Most channels have the same usable points, and the pairs grow with the square of their number.
  const spans = new Map<string, number | null>();
  const spanOf = (usable: readonly LocatedPoint[]): number | null => {
    const key = JSON.stringify(usable.map(({ id }) => id));
    if (!spans.has(key)) spans.set(key, largestSpanM(usable));
    return spans.get(key) ?? null;
  };
  return rules.arrangement.channels.map((channel, index) => {
    const observations = observed.flatMap((channels) => channels[index] ?? []);
    return assessChannel(rules, window, channel, observations, spanOf);
  });
}

export interface AlertRule {
  raiseAfterWindows: number;
  clearAfterWindows: number;
}

/**
 * Rule 9. `statusAt(0)` is the new verdict, and `statusAt(n)` that of the window n later, or earlier for a negative n;
 * a verdict made from late data has windows on both sides. A window with no verdict breaks a run like any other.
 */
export function alertAction(
  rule: AlertRule,
  open: boolean,
  statusAt: (windowsLater: number) => Status | undefined,
): 'raise' | 'clear' | null {
  const wanted = open ? 'compliant' : 'exceeded';
  const needed = open ? rule.clearAfterWindows : rule.raiseAfterWindows;
  if (statusAt(0) !== wanted) return null;
  let run = 1;
  for (let offset = -1; run < needed && statusAt(offset) === wanted; offset--) run++;
  for (let offset = 1; run < needed && statusAt(offset) === wanted; offset++) run++;
  if (run < needed) return null;
  return open ? 'clear' : 'raise';
}

/** Windows are aligned to UTC multiples of their length. */
export function windowStartMs(timeMs: number, lengthMs: number): number {
  return Math.floor(timeMs / lengthMs) * lengthMs;
}
