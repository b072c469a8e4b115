import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadStation } from '../src/station/config/load.js';
import type { Benchmark, Figure } from './support/figure.js';
import { CLI, start } from './support/process.js';
import { withRig } from './support/rig.js';
import { CHANNELS, writeStationFile } from './support/station.js';
import { storedReadings } from './support/stored.js';

const SECONDS = Number(process.env.BENCH_DAEMON_SECONDS ?? 90);
/** Short, so that the run covers verdicts and an alert. */
const WINDOW_SECONDS = 15;

function peakResidentMb(pid: number | undefined): number {
  return (Number(/VmHWM:\s*(\d+) kB/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) * 1024) / 1e6;
}

/** User and system time so far. The kernel reports them as fields 14 and 15, in hundredths of a second. */
function cpuSeconds(pid: number | undefined): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/^.*\) /s, '')
    .split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

export const memory: Benchmark = {
  name: 'memory',
  title: `The daemon for ${SECONDS} s, with two serial receivers at a sweep a second and a broker`,
  run(folder: string): Promise<Figure[]> {
    return withRig(folder, 1, async ({ ports, brokerUrl, messages }) => {
      const file = writeStationFile(folder, {
        ports,
        mqtt: { url: brokerUrl },
        assessment: { windowSeconds: WINDOW_SECONDS },
      });
      const daemon = await start(process.execPath, [CLI, 'run', '--config', file]);
      let peakMb: number;
      let coreShare: number;
      const cpuAfterHalf = async (): Promise<number> => {
        await sleep((SECONDS / 2) * 1000);
        assert.equal(daemon.child.exitCode, null, `the daemon ended early: ${daemon.stderr()}`);
        return cpuSeconds(daemon.child.pid);
      };
      try {
        const halfway = await cpuAfterHalf();
        coreShare = ((await cpuAfterHalf()) - halfway) / (SECONDS / 2);
        peakMb = peakResidentMb(daemon.child.pid);
      } finally {
        await daemon.stop();
      }
      const sent = SECONDS * ports.length * CHANNELS.length;
      assert.ok(storedReadings(loadStation(file).config.dataDir) >= 0.9 * sent, 'the daemon stored too few readings');
      assert.ok(
        messages.some(({ payload }) => payload.state === 'raised'),
        'no alert reached the broker',
      );
      return [
        { name: 'peak resident memory', value: peakMb, unit: 'MB', target: { under: 120 } },
        { name: 'share of one core, in the second half', value: 100 * coreShare, unit: '%' },
      ];
    });
  },
};
