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

const NO_IDENTITY: CellIdentity = Object.freeze({ bsic: null, mcc: null, mnc: null, lac: null, cellId: null });

/**
 * A look is one attempt to decode the cells of a channel. A receiver reports each look, whatever it found, and then
 * at most one level for each cell. A look travels and is stored as a cell with no identity and no level.
 */
export function lookAt(channel: number): CellLevel {
  return { channel, level: null, unit: 'dBm', cell: NO_IDENTITY };
}

function isBlank({ bsic, mcc, mnc, lac, cellId }: CellIdentity): boolean {
  return (bsic ?? mcc ?? mnc ?? lac ?? cellId) === null;
}

export function isLook({ level, cell }: Measurement): boolean {
  return level === null && cell !== undefined && isBlank(cell);
}

/**
 * Scanners write zeros for what they have not decoded. No country has the code 000, so beside it every zero is unknown.
 * Without an MCC, the same holds beside a LAC of 0, which is reserved. Null if nothing is left.
 */
export function decodedPart(identity: CellIdentity): CellIdentity | null {
  const { bsic, mcc, lac, cellId } = identity;
  if (mcc === null ? lac !== 0 : Number(mcc) !== 0) return identity;
  const decoded = { bsic: bsic || null, mcc: null, mnc: null, lac: lac || null, cellId: cellId || null };
  return isBlank(decoded) ? null : decoded;
}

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

/** A signal at `centreHz + f` also shows at `centreHz - f`, weaker by `rejectionDb`. */
export interface Images {
  rejectionDb: number;
  /** Only where channels lie near the edge of the sampled band, so that signals from beyond it fold back onto them. */
  sampleRateHz?: number;
  /** Each tuning gives the channels whose centres lie from `fromHz` to `toHz`, inclusive. */
  tunings: { centreHz: number; fromHz: number; toHz: number }[];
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
  /** Only for a receiver that mirrors signals about the frequency that it is tuned to. */
  images?: Images;
}
