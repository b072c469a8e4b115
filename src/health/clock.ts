import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { uptime } from 'node:os';

const ASK_DEADLINE_MS = 5000;

/** Injected, so that a test can step it and a benchmark can run a month in minutes. */
export interface Clock {
  wallMs(): number;
  /** Never steps. */
  elapsedMs(): number;
  /** Whether a time service vouches for the wall clock. Null if the system does not say. */
  synchronised(): Promise<boolean | null>;
}

export const systemClock: Clock = {
  wallMs: (): number => Date.now(),
  // Unlike performance.now(), it runs on through a suspend, which must not pass for a step.
  elapsedMs: (): number => uptime() * 1000,
  synchronised(): Promise<boolean | null> {
    if (!existsSync('/run/systemd/system')) return Promise.resolve(null);
    // This is the kernel's own flag, which timesyncd, chrony and ntpd all set.
    const args = ['show', '--property=NTPSynchronized', '--value'];
    return new Promise((resolve) => {
      execFile('timedatectl', args, { timeout: ASK_DEADLINE_MS }, (error, stdout) =>
        resolve(error ? null : stdout.trim() === 'yes'),
      );
    });
  },
};
