import { describe, expect, it } from 'vitest';
import { destination, distanceM, spanM } from '../../src/geo/geodesy.js';

// Distances and positions are from GeographicLib's Python package.
describe('geodesy', () => {
  it('measures on the ellipsoid', () => {
    expect(distanceM({ lat: 56.386, lon: 28.122 }, { lat: 56.949, lon: 24.105 })).toBeCloseTo(254_106.771, 2);
  });

  it('travels along an azimuth', () => {
    expect(destination({ lat: 56.39, lon: 28.18 }, 250, 15_000)).toEqual({
      lat: expect.closeTo(56.343716038, 8),
      lon: expect.closeTo(27.952058642, 8),
    });
  });
});

describe('span', () => {
  const origin = { lat: 56, lon: 28, depthM: 15_000 };

  it('is the whole distance at equal depth', () => {
    expect(spanM(origin, { lat: 56.001, lon: 28, depthM: 15_000 })).toBeCloseTo(111.3418, 3);
  });

  it('leaves out the part across the border', () => {
    // √(167.2365² − 111.3418²)
    expect(spanM(origin, { lat: 56.001, lon: 28.002, depthM: 15_111.3418 })).toBeCloseTo(124.784, 2);
  });

  it('takes depths on opposite sides as signed', () => {
    // √(111.3418² − 100²)
    expect(spanM({ ...origin, depthM: -50 }, { lat: 56.001, lon: 28, depthM: 50 })).toBeCloseTo(48.959, 2);
  });

  it('is 0, not NaN, when rounded depths differ by more than the distance', () => {
    expect(spanM(origin, { lat: 56.001, lon: 28, depthM: 15_111.4 })).toBe(0);
  });
});
