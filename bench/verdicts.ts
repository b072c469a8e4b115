import assert from 'node:assert/strict';
import { CURRENT_METHOD } from '../src/assessment/types.js';
import type { Benchmark, Figure } from './support/figure.js';
import { scoreKnownAir } from './support/known-air-score.js';

const WINDOWS = Number(process.env.BENCH_WINDOWS ?? 1_000_000);
const SEED = Number(process.env.SEED ?? 1);

export const verdicts: Benchmark = {
  name: 'verdicts',
  title: `Verdicts on ${WINDOWS} windows whose truth is known`,
  async run(): Promise<Figure[]> {
    const score = scoreKnownAir(WINDOWS, SEED, CURRENT_METHOD);
    for (const example of score.examples) console.log(`  ${example}`);
    assert(score.plain > 0, 'no window had a plain exceedance');
    return [
      { name: 'exceeded', value: score.exceeded, unit: 'verdicts' },
      { name: 'compliant', value: score.compliant, unit: 'verdicts' },
      { name: 'falsely exceeded', value: score.falseExceeded, unit: 'verdicts', target: { atMost: 0 } },
      { name: 'falsely compliant', value: score.falseCompliant, unit: 'verdicts', target: { atMost: 0 } },
      {
        name: 'bounds on the wrong side of the truth',
        value: score.brokenBounds,
        unit: 'points',
        target: { atMost: 0 },
      },
      { name: 'plain exceedances', value: score.plain, unit: 'verdicts' },
      { name: 'plain exceedances missed', value: 100 * (1 - score.plainFound / score.plain), unit: '%' },
    ];
  },
};
