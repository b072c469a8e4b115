import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Assessment } from '../src/assessment/types.js';
import { writeReadingsFile } from './support/csv.js';
import type { Benchmark, Figure } from './support/figure.js';
import { CLI } from './support/process.js';
import { writeStationFile } from './support/station.js';

const SMALL_ROWS = 1_000_000;
const LARGE_ROWS = 10_000_000;
/** Makes the child write its own peak resident size, in KiB, to descriptor 3 as it exits. */
const REPORT_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { readFileSync, writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]));
`)}`;

function measure(folder: string, rows: number, flags: readonly string[]): { seconds: number; peakMb: number } {
  const args = ['assess', '--json', '--config', writeStationFile(folder), ...flags, join(folder, `${rows}.csv`)];
  const outFile = join(folder, 'verdicts.json');
  const out = openSync(outFile, 'w');
  const startMs = performance.now();
  const { status, stderr, output } = spawnSync(process.execPath, ['--import', REPORT_PEAK, CLI, ...args], {
    stdio: ['ignore', out, 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  const seconds = (performance.now() - startMs) / 1000;
  closeSync(out);
  assert.equal(status, 0, stderr);
  const { assessments } = JSON.parse(readFileSync(outFile, 'utf8')) as { assessments: Assessment[] };
  const counted = assessments.flatMap(({ points }) => points).reduce((sum, { samples }) => sum + samples, 0);
  assert.equal(counted, rows, 'the verdicts do not account for every row');
  return { seconds, peakMb: (Number.parseInt(output[3] ?? '', 10) * 1024) / 1e6 };
}

export const assess: Benchmark = {
  name: 'assess',
  title: 'The assess command on 1 and 10 million rows',
  async run(folder: string): Promise<Figure[]> {
    for (const rows of [SMALL_ROWS, LARGE_ROWS]) writeReadingsFile(join(folder, `${rows}.csv`), rows);
    return [[], ['--window', '300']].flatMap((flags): Figure[] => {
      const name = flags.join(' ') || 'one window';
      const small = measure(folder, SMALL_ROWS, flags);
      const large = measure(folder, LARGE_ROWS, flags);
      return [
        { name: `${name}: 1 million rows`, value: small.seconds, unit: 's' },
        { name: `${name}: 10 million rows`, value: large.seconds, unit: 's' },
        { name: `${name}: ratio`, value: large.seconds / small.seconds, unit: 'times', target: { atMost: 12 } },
        { name: `${name}: peak resident memory`, value: large.peakMb, unit: 'MB', target: { under: 300 } },
      ];
    });
  },
};
