export interface Explanation {
  meaning: string;
  remedy: string;
}

/** Every reason that a verdict can give, in the order in which verdicts list them. */
export const REASONS = {
  'before-line': {
    meaning: 'The limit for this channel applies further inside the country than the points stand.',
    remedy: 'To judge it, measure on its limit line.',
  },
  'too-few-points': {
    meaning: 'Too few points gave usable readings.',
    remedy: 'Mend the causes given with this one, or add a point.',
  },
  'too-few-samples': {
    meaning: 'A point has too few readings of this channel in the window.',
    remedy: 'Check that its receiver runs and covers the channel, or lengthen the window.',
  },
  overload: {
    meaning: 'A receiver was overloaded, and too few clean readings are left.',
    remedy: 'Lower the gain or fit a band filter, then calibrate again.',
  },
  uncalibrated: {
    meaning: "A point's calibration cannot turn its readings into field strength.",
    remedy: 'Give it antennaFactorDbPerM or antennaGainDbi, and fullScaleDbm for readings in dBFS.',
  },
  'receiver-settings': {
    meaning: 'A receiver had other settings than its calibration holds for.',
    remedy: 'Restore the settings, or calibrate it again.',
  },
  'no-noise-floor': {
    meaning: 'A point has no noise floor, so signal cannot be told from noise.',
    remedy: 'Read the receiver with a 50 Ω load in place of the antenna, and enter that as noiseFloor.',
  },
  'antenna-height': {
    meaning: 'An antenna is not at the height that the arrangement sets.',
    remedy: 'Mount it at that height and correct antennaHeightM.',
  },
  'calibration-expired': {
    meaning: "A point's calibration had expired.",
    remedy: 'Calibrate it again and enter the new validUntil.',
  },
  'short-span': {
    meaning: 'The usable points are too close together along the border.',
    remedy: 'Move one further along the border; distance away from it does not count.',
  },
  'noise-floor': {
    meaning: "The level is within 3 dB of a receiver's own noise, which hides any carrier near the limit.",
    remedy: 'Use an antenna with more gain or a low-noise preamplifier.',
  },
  'adjacent-carrier': {
    meaning: 'A much stronger carrier in a nearby channel could account for the level.',
    remedy: "Use a receiver that measures the cell's own level, or turn the antenna away from that carrier.",
  },
  'home-carrier': {
    meaning: "One of this country's own carriers uses the channel, so the power may be its own.",
    remedy: "Use a receiver that measures each cell's own level, or measure while the home carrier is off.",
  },
  'unattributed-power': {
    meaning: "The neighbour's decoded cell is weaker than the channel as a whole, and the rest has no known source.",
    remedy: 'Look for a second cell or another emitter on the channel.',
  },
  'beyond-line': {
    meaning: 'A point stands deeper inside the country than the limit line, where the field may be stronger.',
    remedy: 'To show compliance, move it to the line.',
  },
} as const satisfies Record<string, Explanation>;

export type Reason = keyof typeof REASONS;

const ORDER = Object.keys(REASONS) as Reason[];

/** Each once, in a fixed order. */
export function orderedReasons(reasons: readonly Reason[]): Reason[] {
  return ORDER.filter((reason) => reasons.includes(reason));
}
