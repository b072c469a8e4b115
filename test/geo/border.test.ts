import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Border } from '../../src/geo/border.js';
import { isInside, moved, sampledDistanceM, vertices } from './reference.js';

const borderOf = (...lines) => new Border({ name: 'test', attribution: null, official: false, lines });

describe('a long segment', () => {
  // Figures are from a ternary search along the geodesic with GeographicLib's Python package.
  it.each([
    ['bows north of its parallel', '27,56 28.6,56', 56.001, 27.8, -177.555, 56.0025947, 27.8],
    ['has home on its left', '27,56 28.6,56', 56.14, 27.3, 15_411.581, 56.0015884, 27.3017871],
    ['has the neighbour on its right', '27,56 28.6,56', 55.2, 28.5, -89_130.765, 56.0005252, 28.5144703],
    ['may be 1,500 km long', '20,50 35,60', 58, 22, 410_477.088, 55.7087532, 27.2745649],
    ['may cross the antimeridian', '179.5,-17 -179.5,-17', -16.9, -179.9, 11_132.078, -17.0005892, -179.8999466],
    ['may pass the pole', '0,89 170,89', 90, 0, 9735.743, 89.9128356, 85],
  ])('%s', (_, line, lat, lon, depthM, nearestLat, nearestLon) => {
    expect(borderOf(vertices(line)).locate({ lat, lon })).toEqual({
      depthM: expect.closeTo(depthM, 2),
      nearest: { lat: expect.closeTo(nearestLat, 5), lon: expect.closeTo(nearestLon, 4) },
      beyondEnd: false,
    });
  });

  it('wins over a nearby short one although its chord lies 196 m underground', () => {
    const border = borderOf(vertices('28,56 28,56.9'), vertices('28.001,56.451 28.001,56.449'));
    expect(border.locate(moved([28, 56.45], 90, 10)).depthM).toBeCloseTo(-10, 3);
  });
});

describe('a hairpin', () => {
  const tip = [28, 56.1];
  const lines = {
    plain: '28.005,56 28,56.1 27.995,56',
    'with repeated vertices': '28.005,56 28.005,56 28,56.1 28,56.1 28,56.1 27.995,56',
    'where a ring starts and ends': '28,56.1 27.995,56 28.005,56 28,56.1',
    'where a ring starts with a spur': '28,56.09 28,56.1 27.995,56 28.005,56 28,56.1 28,56.09',
  };

  it.each(Object.entries(lines))('has one party all round its tip: %s', (_, text) => {
    for (const azimuthDeg of [-85, -40, 0, 40, 85]) {
      const p = moved(tip, azimuthDeg, 300);
      const around = { nearest: { lat: 56.1, lon: 28 }, beyondEnd: false };
      expect(borderOf(vertices(text)).locate(p)).toEqual({ ...around, depthM: expect.closeTo(-300, 5) });
      expect(borderOf(vertices(text).reverse()).locate(p)).toEqual({ ...around, depthM: expect.closeTo(300, 5) });
    }
  });
});

describe('the ends of a line', () => {
  const northward = borderOf(vertices('28,56 28,56.1'));

  it.each([
    [[28, 56.1], -30, 500],
    [[28, 56.1], 30, -500],
    [[28, 56], 210, 500],
    [[28, 56], 150, -500],
  ])('past %j towards %d° measures to the end vertex', (end, azimuthDeg, depthM) => {
    expect(northward.locate(moved(end, azimuthDeg, 500))).toEqual({
      depthM: expect.closeTo(depthM, 5),
      nearest: { lon: end[0], lat: end[1] },
      beyondEnd: true,
    });
  });

  it('does not count a position on an end, or level with it, as past it', () => {
    expect(northward.locate({ lat: 56, lon: 28 })).toMatchObject({ depthM: 0, beyondEnd: false });
    expect(northward.locate(moved([28, 56.1], 270, 15_000)).beyondEnd).toBe(false);
    expect(northward.locate(moved([28, 56.1], 270.01, 15_000)).beyondEnd).toBe(true);
  });
});

describe('any star-shaped ring', () => {
  const centre = [28, 56];
  const star = fc
    .array(fc.integer({ min: 20, max: 1500 }), { minLength: 3, maxLength: 24 })
    .map((radiiM) => radiiM.map((radiusM, i) => moved(centre, (-360 * i) / radiiM.length, radiusM)))
    .map((corners) => [...corners, corners[0]].map(({ lon, lat }) => [lon, lat]));

  it('agrees with a sampled search and with point-in-polygon', () => {
    const polar = [fc.integer({ min: 0, max: 359 }), fc.integer({ min: 0, max: 2500 })];
    fc.assert(
      fc.property(star, ...polar, (ring, azimuthDeg, rangeM) => {
        const p = moved(centre, azimuthDeg, rangeM);
        const { depthM, beyondEnd } = borderOf(ring).locate(p);
        const sampledM = sampledDistanceM(ring, p, 4);
        expect(Math.abs(depthM)).toBeLessThanOrEqual(sampledM + 1e-4);
        // A sample lies within 2 m of the foot, at a right angle to the path from it.
        expect(Math.hypot(depthM, 2)).toBeGreaterThanOrEqual(sampledM - 1e-4);
        if (sampledM > 3) expect(depthM > 0).toBe(isInside(ring, p));
        expect(beyondEnd).toBe(false);
      }),
      { numRuns: 200 },
    );
  });
});

it('refuses a line of no length and a position off the globe', () => {
  expect(() => borderOf(vertices('28,56 28,56'))).toThrow('two distinct vertices');
  expect(() => borderOf(vertices('28,56 28,57')).locate({ lat: Number.NaN, lon: 28 })).toThrow('no such position');
});
