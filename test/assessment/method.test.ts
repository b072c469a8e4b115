import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { KnownAir } from '../../bench/support/known-air.js';
import { verdictsOn } from '../../bench/support/known-air-score.js';
import { CAVEATS, REASONS } from '../../src/index.js';
import { NORTH, SOUTH } from '../support/station.js';
import { recompute } from './recompute.js';
import { heard, range, site, verdict } from './site.js';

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

test.each(Object.entries({ ...REASONS, ...CAVEATS }))(
  '%s has a sentence, a remedy and a row on the page',
  (reason, texts) => {
    expect(texts).toEqual({
      meaning: expect.stringMatching(/^[A-Z].+ .+\.$/),
      remedy: expect.stringMatching(/^[A-Z].+ .+\.$/),
    });
    expect(rows).toContainEqual([`\`${reason}\``, texts.meaning, texts.remedy]);
  },
);

test('the worked example', () => {
  const [level] = figures('Noise floor, dBm');
  const calibration = { antennaFactorDbPerM: 16.51, cableLossDb: 1.5, noiseFloor: { level, unit: 'dBm' } };
  const points = [NORTH, SOUTH].map((point) => ({ ...point, calibration }));
  const carriers = { 960: figures('Channel 960, dBm'), 961: figures('Channel 961, dBm') };
  const readings = range(951, 977).flatMap((channel) =>
    points.map(({ id }, index) => heard(id, carriers[channel]?.[index] ?? level, { channel, unit: 'dBm' })),
  );
  const result = verdict(site({ points }), readings);
  const column = (key) => [...result.points, result].flatMap((each) => each[key] ?? []);
  expect(column('depthM')).toEqual(figures('Depth, m'));
  expect(column('spanM')).toEqual(figures('Span, m'));
  expect(column('medianDbuvM')).toEqual(figures('Median, dBµV/m'));
  expect(column('noiseFloorDbuvM')).toEqual(figures('N, dBµV/m'));
  expect(column('lowDbuvM')).toEqual(figures('Low, dBµV/m'));
  expect(column('highDbuvM')).toEqual(figures('High, dBµV/m'));
  expect(result).toMatchObject({ status: 'exceeded', severity: 'critical', source: 'unidentified' });
});

test('the steps of rule 6, done by the letter, give the same bounds', () => {
  const air = new KnownAir(Number(process.env.SEED ?? 517));
  let closedLows = 0;
  for (let index = 0; index < 120; index++) {
    const window = air.next();
    if (window.withoutPower.length > 10) continue;
    for (const { readings } of window.points)
      for (const row of readings) if (row.level !== null) row.level = Math.round(100 * row.level) / 100;
    for (const { channel, points, cells } of verdictsOn(window, 2)) {
      const otherOwner = window.homeChannels.includes(channel) || cells.some(({ mcc }) => mcc !== '250');
      for (const [at, { usable, lowDbuvM, highDbuvM }] of points.entries()) {
        if (!usable) continue;
        const expected = recompute(window.points[at], channel, { images: window.images, otherOwner });
        const tenths = expected.map((bound) => (Number.isFinite(bound) ? expect.closeTo(bound, 0.99) : null));
        expect([lowDbuvM, highDbuvM], `${channel}: ${window.description}`).toEqual(tenths);
        closedLows += Number(lowDbuvM !== null);
      }
    }
  }
  expect(closedLows).toBeGreaterThan(100);
});
