import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { Defer } from './figure.js';
import { CLI, start } from './process.js';

/** The built `gsmr-monitor run`, as the kernel sees it. Each reading throws if it has ended. */
export interface RunningDaemon {
  peakResidentMb(): number;
  /** User and system time so far, of all threads. */
  cpuSeconds(): number;
  stop(): Promise<void>;
}

/** The last core that this process may use, if `taskset` is there to pin another to it. */
export function coreToPin(): string | undefined {
  const { status, stdout } = spawnSync('taskset', ['-cp', `${process.pid}`], { encoding: 'utf8' });
  return status === 0 ? /(\d+)\s*$/.exec(stdout)?.[1] : undefined;
}

export async function startDaemon(file: string, defer: Defer, core?: string): Promise<RunningDaemon> {
  const args = [CLI, 'run', '--config', file];
  const { child, stderr, stop } = await (core === undefined
    ? start(process.execPath, args)
    : start('taskset', ['-c', core, process.execPath, ...args]));
  defer(() => stop('SIGKILL'));
  const read = (name: string): string => {
    assert.equal(child.exitCode ?? child.signalCode, null, `the daemon ended early: ${stderr().slice(-2000)}`);
    return readFileSync(`/proc/${child.pid}/${name}`, 'utf8');
  };
  return {
    peakResidentMb: () => (Number(/VmHWM:\s*(\d+) kB/.exec(read('status'))?.[1]) * 1024) / 1e6,
    cpuSeconds(): number {
      // Fields 14 and 15, in hundredths of a second.
      const fields = read('stat')
        .replace(/^.*\) /s, '')
        .split(' ');
      return (Number(fields[11]) + Number(fields[12])) / 100;
    },
    async stop(): Promise<void> {
      assert.equal(await stop(), 0, `the daemon did not stop cleanly: ${stderr().slice(-2000)}`);
    },
  };
}
