import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { NOMINAL_DISTANCES_KM, NOMINAL_HEIGHTS_M, nominalCurves } from '../../src/prediction/p1546/curves.js';
import { p1546FieldDbuvM } from '../../src/prediction/p1546/field.js';
import { groundFigures } from '../../src/prediction/p1546/ground.js';
import { needs } from '../support/needs.js';

const read = (name) => readFileSync(join(process.env.REFERENCE_DATA, 'p1546', name), 'utf8');
const cases = () => JSON.parse(read('cases.json'));

const siteOf = (given) => ({
  frequencyMhz: given.frequencyMhz,
  timePercent: given.timePercent,
  mastHeightM: given.antennaHeightM,
  receiverHeightM: 3,
  environment: given.rxArea.replace(' ', '-'),
  receiverClutterM: given.rxClutterM,
  transmitterClutterM: given.txClutterM ?? undefined,
});

function terrainCases() {
  const { withTerrain, profiles } = cases();
  return withTerrain.map((given) => {
    const distancesKm = profiles[given.profile].distanceKm.slice(0, given.pointCount);
    const heightsM = profiles[given.profile].groundM.slice(0, given.pointCount);
    return { given, path: { ...siteOf(given), distanceKm: distancesKm.at(-1), profile: { distancesKm, heightsM } } };
  });
}

function expectWithin(name, errors, count, tolerance) {
  const sizes = errors.map(Math.abs);
  const worst = Math.max(...sizes);
  console.log(`${name}: largest error ${worst.toPrecision(2)} in ${errors.length}`);
  expect(errors).toHaveLength(count);
  expect(worst, `${name}, number ${sizes.indexOf(worst)}`).toBeLessThanOrEqual(tolerance);
}

describe('P.1546 against the reference code and the tables', () => {
  needs('REFERENCE_DATA');

  it('gives the fields without terrain within 0.05 dB', () => {
    const errors = cases().withoutTerrain.map((given) => {
      const { distanceKm, effectiveHeightM } = given;
      return p1546FieldDbuvM({ ...siteOf(given), distanceKm, effectiveHeightM }) - given.fieldDbuvM;
    });
    expectWithin('field without terrain, dB', errors, 300, 0.05);
  });

  it('gives the fields over terrain within 0.05 dB', () => {
    const errors = terrainCases().map(({ given, path }) => p1546FieldDbuvM(path) - given.fieldDbuvM);
    expectWithin('field over terrain, dB', errors, 45, 0.05);
  });

  it.each([
    ['effectiveHeightM', 'effectiveHeightM', 1e-4],
    ['receiverClearanceDeg', 'rxClearanceDeg', 1e-5],
    ['transmitterClearanceDeg', 'txClearanceDeg', 1e-5],
  ])('derives %s to the last digit given', (ours, theirs, tolerance) => {
    const errors = terrainCases().map(
      ({ given, path }) => groundFigures(path.profile, path.mastHeightM, 3)[ours] - given[theirs],
    );
    expectWithin(ours, errors, 45, tolerance);
  });

  it('gives every tabulated value within 0.05 dB', () => {
    const [header, ...rows] = read('land-curves.csv')
      .trim()
      .split('\n')
      .map((line) => line.split(',').map(Number));
    expect(NOMINAL_HEIGHTS_M).toEqual(header.slice(3));
    const errors = rows.flatMap(([frequencyMhz, timePercent, distanceKm, ...fields]) => {
      const table = nominalCurves(timePercent)[frequencyMhz];
      const row = NOMINAL_DISTANCES_KM.indexOf(distanceKm);
      return fields.map((fieldDbuvM, column) => table[row * fields.length + column] - fieldDbuvM);
    });
    expectWithin('curves, dB', errors, 2 * 3 * 78 * 8, 0.05);
  });
});
