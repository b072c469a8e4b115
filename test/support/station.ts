import { scratch } from './scratch.js';

/** A border along the meridian 28° E, with Latvia to the west. */
export const STRAIGHT_BORDER = {
  type: 'Feature',
  properties: { left: 'LVA' },
  geometry: {
    type: 'LineString',
    coordinates: [
      [28, 56],
      [28, 57],
    ],
  },
};

/** With it, dBµV/m = dBm + 125, and the noise floor is 5 dBµV/m. */
export const CALIBRATION = { antennaFactorDbPerM: 16.51, cableLossDb: 1.5, noiseFloor: { level: -120, unit: 'dBm' } };

/** About 62 m inside Latvia and 223 m apart. */
export const NORTH = { id: 'north', lat: 56.502, lon: 27.999, antennaHeightM: 3, calibration: CALIBRATION };
export const SOUTH = { ...NORTH, id: 'south', lat: 56.5 };

/** A station file in a scratch folder. `save` writes it again with other keys. */
export function stationFile(keys = {}) {
  const folder = scratch();
  folder.write('border.geojson', JSON.stringify(STRAIGHT_BORDER));
  const base = { station: { id: 'test', party: 'LVA' }, border: 'border.geojson', points: [NORTH, SOUTH], ...keys };
  const save = (changes = {}) => folder.write('station.json', JSON.stringify({ ...base, ...changes }, null, 1));
  return { ...folder, file: save(), dataDir: folder.path('data'), save };
}

/** The two points, each with a receiver on one of these ports. */
export function pointsOn(ports, receiver = {}) {
  return [NORTH, SOUTH].map((point, index) => ({
    ...point,
    receiver: { driver: 'pgsmr', port: ports[index], ...receiver },
  }));
}
