export const LEVEL_UNITS = ['dBm', 'dBuV', 'dBuV/m', 'dBFS'] as const;
export type LevelUnit = (typeof LEVEL_UNITS)[number];

/** What a GSM broadcast carrier says of itself. What was not decoded is null. */
export interface CellIdentity {
  bsic: number | null;
  mcc: string | null;
  mnc: string | null;
  lac: number | null;
  cellId: number | null;
}

/** All the power in one channel. */
export interface ChannelLevel {
  channel: number;
  level: number;
  unit: LevelUnit;
  overload?: boolean;
  cell?: undefined;
}

/** A decoded cell, with its own power apart from everything else on the channel if that was measured. */
export interface CellLevel {
  channel: number;
  level: number | null;
  unit: LevelUnit;
  overload?: boolean;
  cell: CellIdentity;
}

/** What a receiver reports. The station adds the time and the point. */
export type Measurement = ChannelLevel | CellLevel;

export type Reading = Measurement & { timeMs: number; point: string };

/** Levels are kept to 0.01 dB everywhere, so that a file and the store give the same verdict. */
export const STEPS_PER_DB = 100;

/**
 * Inclusive bounds on what a receiver can report. The low end lies far under thermal noise in 200 kHz
 * (-121 dBm), the high end is a watt at the input. Outside them lie placeholders such as -999 and 9.91E37.
 */
export const POSSIBLE_LEVELS: Readonly<Record<LevelUnit, readonly [min: number, max: number]>> = {
  dBm: [-174, 30],
  dBuV: [-67, 137],
  'dBuV/m': [-60, 180],
  dBFS: [-200, 10],
};

export function isPossibleLevel(level: number, unit: LevelUnit): boolean {
  const range = POSSIBLE_LEVELS[unit];
  return level >= range[0] && level <= range[1];
}

/** What an instrument says of itself and of its settings. It is stored with the readings. */
export interface ReceiverInfo {
  driver: string;
  model?: string;
  serialNumber?: string;
  firmware?: string;
  /** Of its filter, or of one bin. */
  bandwidthHz?: number;
  /** Only where a channel's power is the sum of bins this far apart. */
  stepHz?: number;
  detector?: string;
  gainDb?: number;
  /** Any other setting that changes the level, such as the input or the window. */
  mode?: string;
}
