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
    remedy: 'Fix the other problems listed here, or add a point.',
  },
  'too-few-samples': {
    meaning: 'A point has too few readings of this channel in the window.',
    remedy: 'Check that its receiver runs and covers the channel, or lengthen the window.',
  },
  overload: {
    meaning: 'A receiver was overloaded, so some of its levels are unknown.',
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
  wideband: {
    meaning: 'The channels around this one are raised too, so the level may be wideband power and not a carrier.',
    remedy: "Look for a jammer, a broadband transmitter or an overdriven amplifier, or measure the cell's own level.",
  },
  'adjacent-carrier': {
    meaning: 'Leakage or a mirror image from a carrier on another channel could account for the level.',
    remedy: "Use a receiver that measures the cell's own level, or turn the antenna away from that carrier.",
  },
  'home-carrier': {
    meaning: "One of this country's own carriers uses the channel, so the power may be its own.",
    remedy: "Use a receiver that measures each cell's own level, or measure while the home carrier is off.",
  },
  'other-carrier': {
    meaning: 'A cell of a third country was decoded on the channel, so the power may come from that cell.',
    remedy: "Use a receiver that measures each cell's own level.",
  },
  'cell-seen-rarely': {
    meaning: "The neighbour's cell had a level in too few of the looks at the channel, and those may be its peaks.",
    remedy: 'Turn the antenna towards the cell, or use a receiver that reports each of its looks.',
  },
  'unattributed-power': {
    meaning: "The neighbour's decoded cell is weaker than the channel as a whole, and the rest has no known source.",
    remedy: 'Look for a second cell or another emitter on the channel.',
  },
  'narrow-filter': {
    meaning: "A receiver's filter is narrower than the channel, so the carrier may be stronger than the level read.",
    remedy: 'Set the bandwidth to 200 kHz, then calibrate again.',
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

/** What the readings could not reveal, in the order in which verdicts list it. A caveat does not change the status. */
export const CAVEATS = {
  'adjacent-unmeasured': {
    meaning: 'An adjacent channel was not measured throughout, so leakage and wideband power are not ruled out.',
    remedy: 'Measure four channels on each side too, also where they lie outside the plan.',
  },
  'cells-only': {
    meaning: 'Only the levels of decoded cells were read, so a carrier or a moment that was not decoded is not seen.',
    remedy: "Record the channel's power too, also when no cell is decoded.",
  },
  'below-noise-floor': {
    meaning: "The level is far under the receiver's own noise, so the receiver may not work as it was calibrated.",
    remedy: 'Check its gain, its bandwidth and the noiseFloor in the station file.',
  },
} as const satisfies Record<string, Explanation>;

export type Caveat = keyof typeof CAVEATS;

/** Each once, in a fixed order. */
export function orderedCaveats(caveats: readonly Caveat[]): Caveat[] {
  return (Object.keys(CAVEATS) as Caveat[]).filter((caveat) => caveats.includes(caveat));
}
