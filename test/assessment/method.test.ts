import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { REASONS } from '../../src/index.js';
import { NORTH, SOUTH } from '../support/station.js';
import { both, cell, floor, heard, pair, RUSSIAN, site, verdict } from './site.js';

const page = readFileSync(new URL('../../docs/method.md', import.meta.url), 'utf8');
const rows = page.split('\n').map((line) =>
  line
    .split('|')
    .slice(1, -1)
    .map((text) => text.trim()),
);
const figures = (label) =>
  rows
    .find(([first]) => first === label)
    .slice(1)
    .filter(Boolean)
    .map((text) => Number(text.replace('−', '-')));

test.each(Object.entries(REASONS))('%s has a sentence, a remedy and a row on the page', (reason, texts) => {
  expect(texts).toEqual({
    meaning: expect.stringMatching(/^[A-Z].+ .+\.$/),
    remedy: expect.stringMatching(/^[A-Z].+ .+\.$/),
  });
  expect(rows).toContainEqual([`\`${reason}\``, texts.meaning, texts.remedy]);
});

test('the worked example', () => {
  const calibration = { antennaFactorDbPerM: 16.51, cableLossDb: 1.5, noiseFloor: { level: -112, unit: 'dBm' } };
  const points = [NORTH, SOUTH].map((point) => ({ ...point, calibration }));
  const readings = figures('Median reading, dBm').map((level, index) =>
    heard(points[index].id, level, { unit: 'dBm' }),
  );
  const result = verdict(site({ points }), readings);
  const column = (key) => [...result.points, result].flatMap((each) => each[key] ?? []);
  expect(column('depthM')).toEqual(figures('Depth, m'));
  expect(column('spanM')).toEqual(figures('Span, m'));
  expect(column('medianDbuvM')).toEqual(figures('Median M, dBµV/m'));
  expect(column('noiseFloorDbuvM')).toEqual(figures('Noise floor N, dBµV/m'));
  expect(column('lowDbuvM')).toEqual(figures('Low and high, dBµV/m'));
  expect(column('highDbuvM')).toEqual(figures('Low and high, dBµV/m'));
  expect(result).toMatchObject({ status: 'exceeded', severity: 'critical', source: 'unidentified' });
});

describe('the page is right about what the rules cannot see', () => {
  const sum = (...levels) => 10 * Math.log10(levels.reduce((total, level) => total + 10 ** (level / 10), 0));
  const on = (channel, level, keys = {}) => both(level, { channel, ...keys });
  const LEAK_DB = -16.7;

  test.each([
    ['Leakage from both sides', {}, [on(959, 50), on(961, 50), both(sum(50 + LEAK_DB, 50 + LEAK_DB))]],
    ['Leakage on a lawful carrier', {}, [on(961, 34), both(sum(18, 34 + LEAK_DB))]],
    [
      'Leakage on noise',
      { points: pair({ calibration: floor(19.5) }) },
      [on(961, sum(36.5, 19.5)), both(sum(19.5, 36.5 + LEAK_DB))],
    ],
    ['An overloaded adjacent channel', {}, [on(961, 80, { overload: true }), both(80 + LEAK_DB)]],
    ['A cell decoded only on peaks', {}, [both(15, { count: 300 }), both(24, { cell: RUSSIAN, count: 5 })]],
    ["A third country's cell", {}, [both(30), both(30, { cell: cell({ mcc: '257' }) })]],
  ])('%s', (label, keys, readings) => {
    const lowDbuvM = Number(rows.find(([first]) => first === label).at(-1));
    expect(verdict(site(keys), readings)).toMatchObject({ status: 'exceeded', lowDbuvM });
  });
});
