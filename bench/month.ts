import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { SMALL_HEAP_FLAGS } from '../src/cli/run.js';
import type { Benchmark, Figure } from './support/figure.js';
import type { DaySample, MonthReport } from './support/month-process.js';
import { writeStationFile } from './support/station.js';

const DAYS = 30;
const RETENTION_DAYS = 7;
/** Retention has then run for two days, so all the code is warm and the caches are full. */
const SETTLED_DAYS = RETENTION_DAYS + 2;
const SWEEP_SECONDS = Number(process.env.BENCH_MONTH_SWEEP_SECONDS ?? 30);
const PROCESS = fileURLToPath(new URL('./support/month-process.ts', import.meta.url));

export const month: Benchmark = {
  name: 'month',
  title: `${DAYS} simulated days of two points, with a sweep and a commit every ${SWEEP_SECONDS} s`,
  async run(folder: string): Promise<Figure[]> {
    const file = writeStationFile(folder, { retentionDays: RETENTION_DAYS });
    const args = [
      ...process.execArgv,
      ...SMALL_HEAP_FLAGS,
      '--expose-gc',
      PROCESS,
      file,
      `${DAYS}`,
      `${SWEEP_SECONDS * 1000}`,
    ];
    const { days, readings }: MonthReport = JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
    const highestMb = (key: keyof DaySample, samples: readonly DaySample[]): number =>
      Math.max(...samples.map((day) => day[key])) / 1e6;
    const trend = (name: string, key: keyof DaySample, target?: Figure['target']): Figure[] => {
      const settledMb = highestMb(key, days.slice(RETENTION_DAYS, SETTLED_DAYS));
      const growthMb = highestMb(key, days.slice(SETTLED_DAYS)) - settledMb;
      return [
        { name: `${name}: days ${RETENTION_DAYS + 1} to ${SETTLED_DAYS}`, value: settledMb, unit: 'MB' },
        { name: `${name}: highest growth after that`, value: growthMb, unit: 'MB', target },
      ];
    };
    return [
      { name: 'readings delivered', value: readings / 1e6, unit: 'million' },
      ...trend('heap after collection', 'heapBytes', { under: 1 }),
      ...trend('resident memory', 'residentBytes', { under: 10 }),
      ...trend('store', 'storeBytes'),
    ];
  },
};
