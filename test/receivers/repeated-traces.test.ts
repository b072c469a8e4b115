import { expect, test } from 'vitest';
import { RepeatedTraces } from '../../src/receivers/repeated-traces.js';

const context = { notMeasuring() {} };
const noisy = (seed) => Array.from({ length: 112 }, (_, point) => 220 + ((point * point * seed) % 13));

test('a loop of noisy traces is old from its second round', () => {
  const traces = new RepeatedTraces();
  expect([1, 2, 1, 2, 3].map((seed) => traces.isFresh(noisy(seed), context))).toEqual([true, true, false, false, true]);
});

test('only the third old trace in a row raises the alert', () => {
  const [traces, alerts] = [new RepeatedTraces(), []];
  for (const [at, seed] of [1, 1, 1, 2, 2, 1, 2].entries())
    traces.isFresh(noisy(seed), { notMeasuring: () => alerts.push(at) });
  expect(alerts).toEqual([6]);
});

test('a flat trace is old after a minute, also on a later connection', () => {
  const config = {};
  const freshAt = (seconds) => RepeatedTraces.of(config).isFresh(Array(112).fill(240), context, 1000 * seconds);
  expect([100, 159, 161, 300].map(freshAt)).toEqual([true, true, false, false]);
});
