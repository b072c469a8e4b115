import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

/** The built program. `npm run bench` builds it first. */
export const CLI: string = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export interface Started {
  child: ChildProcess;
  stderr(): string;
  /** Sends the signal, by default SIGTERM, and resolves with the exit code. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

export async function start(command: string, args: readonly string[], env?: NodeJS.ProcessEnv): Promise<Started> {
  const child = spawn(command, args, { env, stdio: ['pipe', 'ignore', 'pipe'] });
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    stderr += text;
  });
  await once(child, 'spawn');
  const closed = once(child, 'close');
  return {
    child,
    stderr: () => stderr,
    async stop(signal?: NodeJS.Signals): Promise<number | null> {
      child.kill(signal);
      return (await closed)[0];
    },
  };
}

export async function until(condition: () => boolean, failure: () => string, timeoutMs = 60_000): Promise<void> {
  const deadlineMs = performance.now() + timeoutMs;
  while (!condition()) {
    if (performance.now() > deadlineMs) throw new Error(failure());
    await sleep(100);
  }
}
