/** Degrees on WGS 84. */
export interface Bounds {
  south: number;
  west: number;
  north: number;
  east: number;
}

/** Metres above sea level, row by row from the north-west. */
export type Heights = Int16Array | Float32Array;

/** A grid of heights that is read in one piece: a file, or a part of a large one. */
export interface Tile {
  file: string;
  /** Of the first sample itself, not of the corner of its pixel. */
  northLat: number;
  westLon: number;
  latStepDeg: number;
  lonStepDeg: number;
  rows: number;
  columns: number;
  /** How far past its outer samples the tile answers, in steps. */
  rimSteps: number;
  bytes: number;
  read(): Promise<Heights>;
}

/** Keeps a position on the very edge from being lost to rounding. */
const EDGE_STEPS = 1e-6;

/** No land lies outside these, so any other value marks a void, whether or not the file declares it. */
const LOWEST_M = -500;
const HIGHEST_M = 9000;

export function boundsOf(tile: Tile, marginSteps: number): Bounds {
  const steps = marginSteps + EDGE_STEPS;
  return {
    south: tile.northLat - (tile.rows - 1 + steps) * tile.latStepDeg,
    west: tile.westLon - steps * tile.lonStepDeg,
    north: tile.northLat + steps * tile.latStepDeg,
    east: tile.westLon + (tile.columns - 1 + steps) * tile.lonStepDeg,
  };
}

export function overlap(a: Bounds, b: Bounds): boolean {
  return a.south <= b.north && b.south <= a.north && a.west <= b.east && b.west <= a.east;
}

export function covers(tile: Tile, lat: number, lon: number): boolean {
  const rim = tile.rimSteps + EDGE_STEPS;
  const row = (tile.northLat - lat) / tile.latStepDeg;
  const column = (lon - tile.westLon) / tile.lonStepDeg;
  return row >= -rim && row <= tile.rows - 1 + rim && column >= -rim && column <= tile.columns - 1 + rim;
}

/** Bilinear, and NaN if one of the four samples is a void. In the rim, the slope of the outermost samples goes on. */
export function heightInTileM(tile: Tile, heights: Heights, lat: number, lon: number): number {
  const row = (tile.northLat - lat) / tile.latStepDeg;
  const column = (lon - tile.westLon) / tile.lonStepDeg;
  const top = Math.max(0, Math.min(tile.rows - 2, Math.floor(row)));
  const left = Math.max(0, Math.min(tile.columns - 2, Math.floor(column)));
  const first = top * tile.columns + left;
  const northWestM = heights[first] as number;
  const northEastM = heights[first + 1] as number;
  const southWestM = heights[first + tile.columns] as number;
  const southEastM = heights[first + tile.columns + 1] as number;
  if (!(isLand(northWestM) && isLand(northEastM) && isLand(southWestM) && isLand(southEastM))) return Number.NaN;
  const northM = northWestM + (northEastM - northWestM) * (column - left);
  const southM = southWestM + (southEastM - southWestM) * (column - left);
  return northM + (southM - northM) * (row - top);
}

function isLand(heightM: number): boolean {
  return heightM >= LOWEST_M && heightM <= HIGHEST_M;
}
