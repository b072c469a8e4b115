import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

/** The built program, as users run it. `npm test` builds it first. */
export const CLI = process.env.GSMR_CLI ?? fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Waits for a condition, with a deadline that only a hang reaches. */
export const until = (condition, timeout = 60_000) => vi.waitUntil(condition, { timeout, interval: 25 });

/** Starts a process that ends with the test at the latest. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, options);
  const handle = {
    child,
    stdout: '',
    stderr: '',
    exited: once(child, 'close').then(([code]) => code),
    kill(signal = 'SIGTERM') {
      child.kill(signal);
      return handle.exited;
    },
  };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      handle[name] += text;
    });
  }
  onTestFinished(() => handle.kill('SIGKILL'));
  return handle;
}

export function startCli(args, { env = {}, cwd = undefined } = {}) {
  return launch(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...env } });
}

export async function cli(args, { input = '', ...options } = {}) {
  const handle = startCli(args, options);
  handle.child.stdin.on('error', () => {}).end(input);
  const code = await handle.exited;
  return { code, stdout: handle.stdout, stderr: handle.stderr };
}
