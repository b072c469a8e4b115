import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { borderFromGeoJson } from '../../src/geo/geojson.js';
import { isInside, moved, PARTIES, sampledDistanceM, vertices } from './reference.js';

const json = JSON.parse(readFileSync(new URL('../../config/lva-rus-border.geojson', import.meta.url), 'utf8'));
const line = json.geometry.coordinates;
const latvia = borderFromGeoJson(json, PARTIES, 'bundled');
const russia = borderFromGeoJson(json, { home: 'RUS', neighbour: 'LVA' }, 'bundled');

const nearLine = (maxRangeM) =>
  fc
    .tuple(fc.nat(line.length - 1), fc.nat(359), fc.nat(maxRangeM))
    .map(([index, azimuthDeg, rangeM]) => moved(line[index], azimuthDeg, rangeM));

describe('the bundled line', () => {
  it('runs from the tripoint with Estonia to the one with Belarus', () => {
    expect(line[0]).toEqual([expect.closeTo(27.352, 3), expect.closeTo(57.518, 3)]);
    expect(line.at(-1)).toEqual([expect.closeTo(28.151, 3), expect.closeTo(56.17, 3)]);
  });

  it('credits OpenStreetMap and is not official', () => {
    expect(latvia.shape).toMatchObject({ attribution: expect.stringMatching(/OpenStreetMap.*ODbL/), official: false });
  });

  // Distances are from a ternary search on each segment with GeographicLib's Python package; signs from the country.
  it.each([
    ['Zilupe', 56.386, 28.122, 2636.176],
    ['Kārsava', 56.784, 27.688, 5828.873],
    ['Viļaka', 57.184, 27.672, 7833.874],
    ['Rēzekne', 56.51, 27.333, 41_288.432],
    ['Pytalovo', 57.067, 27.917, -9225.011],
    ['Sebezh', 56.286, 28.481, -14_857.758],
    ['Ostrov', 57.344, 28.354, -29_771.767],
    ['Moscow', 55.756, 37.617, -587_128.756],
  ])('places %s from either side', (_, lat, lon, depthM) => {
    expect(latvia.locate({ lat, lon })).toMatchObject({ depthM: expect.closeTo(depthM, 2), beyondEnd: false });
    expect(russia.locate({ lat, lon })).toMatchObject({ depthM: expect.closeTo(-depthM, 2), beyondEnd: false });
  });

  it('marks Dagda, by the border with Belarus, as past the southern end', () => {
    const end = { lon: line.at(-1)[0], lat: line.at(-1)[1] };
    expect(latvia.locate({ lat: 56.095, lon: 27.537 })).toMatchObject({ nearest: end, beyondEnd: true });
  });

  it('agrees with a sampled search', () => {
    fc.assert(
      fc.property(nearLine(30_000), (p) => {
        const { depthM } = latvia.locate(p);
        const sampledM = sampledDistanceM(line, p, 4);
        expect(Math.abs(depthM)).toBeLessThanOrEqual(sampledM + 1e-4);
        expect(Math.hypot(depthM, 2)).toBeGreaterThanOrEqual(sampledM - 1e-4);
      }),
      { numRuns: 40 },
    );
  });

  it('agrees with point-in-polygon about the side', () => {
    const west = [...line, ...vertices('28.15,55 25,55 25,58.5 27.35,58.5')];
    fc.assert(
      fc.property(fc.oneof(nearLine(200), nearLine(15_000)), (p) => {
        // Around the tripoints the closing edges of the polygon decide, not the border.
        fc.pre(p.lat > 56.25 && p.lat < 57.45);
        const { depthM } = latvia.locate(p);
        fc.pre(Math.abs(depthM) > 2);
        expect(depthM > 0).toBe(isInside(west, p));
      }),
      { numRuns: 3000 },
    );
  });
});
