import type { Position } from '../geo/geodesy.js';

/** Attenuation from the maximum, in dB, at each whole degree from 0 to 359, as in an MSI file. */
export interface AntennaPattern {
  horizontalDb: readonly number[];
  verticalDb: readonly number[];
}

export interface Antenna {
  azimuthDeg: number;
  /** Mechanical, positive downward. */
  tiltDeg?: number;
  beamwidthDeg?: number;
  frontToBackDb?: number;
  pattern?: AntennaPattern;
}

/** One carrier of one base station. */
export interface Assignment extends Position {
  name: string;
  party: string;
  channel: number;
  /** In the direction of the maximum. */
  erpDbw: number;
  antennaHeightM: number;
  effectiveHeightM?: number;
  /** Absent for one that radiates alike in all directions. */
  antenna?: Antenna;
  /** What it broadcasts, where the register knows. */
  bsic?: number;
  lac?: number;
  cellId?: number;
  /** The notifying administration's own. */
  reference?: string;
}

/** The highest field of one carrier on its limit line. */
export interface Prediction {
  name: string;
  party: string;
  channel: number;
  limitLineKm: number;
  limitDbuvM: number;
  maxFieldDbuvM: number;
  at: Position;
  distanceKm: number;
  /** The limit less the field. */
  marginDb: number;
  coordinationRequired: boolean;
  /** The highest e.r.p. that needs no coordination. */
  maxErpDbw: number;
  heightBasis: 'terrain' | 'effective-height' | 'mast-height';
  warnings: string[];
}
