import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CLI, launch, startCli, until } from '../support/cli.js';
import { feed } from '../support/feed.js';
import { freePort, mosquitto, subscribe } from '../support/mosquitto.js';
import { needs } from '../support/needs.js';
import { pty } from '../support/pty.js';
import { pointsOn, stationFile } from '../support/station.js';
import { noSystemBus, notifySocket } from './notify-socket.js';
import { setting } from './unit-file.js';

async function site(keys = {}) {
  const ports = [await pty(), await pty()];
  const points = pointsOn(ports.map(({ path }) => path));
  const station = stationFile({ assessment: { windowSeconds: 1, minSamples: 3 }, points, ...keys });
  const socket = await notifySocket();
  const env = { ...noSystemBus(station), NOTIFY_SOCKET: socket.path, WATCHDOG_USEC: '1000000' };
  return { ...station, socket, env, fed: feed(ports, -95) };
}

describe('the daemon under a service manager', () => {
  needs('python3', 'systemd-notify', 'socat');

  it('says READY, pings only while the pipeline advances, and says STOPPING', async () => {
    const { file, dataDir, socket, env, fed } = await site();
    const daemon = startCli(['run', '--config', file], { env });
    await socket.next('READY=1');
    await socket.next('WATCHDOG=1', 3);

    // The process lives and its timers fire, but nothing can be committed.
    const db = new Sqlite(join(dataDir, 'store.sqlite'));
    onTestFinished(() => void db.close());
    db.exec("CREATE TRIGGER jam BEFORE INSERT ON records BEGIN SELECT RAISE(ABORT, 'jammed'); END");
    await until(() => daemon.stderr.includes('jammed'));
    const [pings, sent] = [socket.count('WATCHDOG=1'), fed.sent];
    await until(() => fed.sent > sent + 125);
    // One may have been on its way, and one waiting behind it.
    expect(socket.count('WATCHDOG=1')).toBeLessThanOrEqual(pings + 2);

    db.exec('DROP TRIGGER jam');
    await socket.next('WATCHDOG=1', pings + 4);
    expect(await daemon.kill()).toBe(0);
    await socket.next('STOPPING=1');
    expect(socket.count('READY=1')).toBe(1);
  });

  it('never reports ready on a bad station file', async () => {
    const { file, socket, env } = await site({ dataDirectory: 'data' });
    const daemon = startCli(['run', '--config', file], { env });
    expect(await daemon.exited).toBe(2);
    expect(socket.messages()).toEqual([]);
  });
});

/** The calls that the unit's filter lets through, with systemd's own definition of each group. */
function allowedCalls() {
  const groups = new Map();
  let members;
  for (const line of execFileSync('systemd-analyze', ['syscall-filter'], { stdio: 'pipe' }).toString().split('\n')) {
    if (line.startsWith('@')) {
      members = [];
      groups.set(line.trim(), members);
    } else if (/^\s+[@\w]/.test(line)) members.push(line.trim());
  }
  const expand = (name) => (name.startsWith('@') ? groups.get(name).flatMap(expand) : [name]);
  const allowed = new Set();
  for (const value of setting('SystemCallFilter')) {
    for (const call of value.replace('~', '').split(' ').flatMap(expand)) {
      if (value.startsWith('~')) allowed.delete(call);
      else allowed.add(call);
    }
  }
  return allowed;
}

describe("the daemon against the unit's filters", () => {
  needs('python3', 'systemd-notify', 'systemd-analyze', 'socat', 'strace', 'mosquitto');

  it('raises an alert with no system call or socket family that the unit refuses', async () => {
    const broker = await mosquitto();
    const seen = await subscribe(broker.url);
    const { file, path, write, socket, env } = await site({
      mqtt: { url: `mqtt://localhost:${broker.port}` },
      http: { port: await freePort() },
    });
    // What npm puts on the PATH, so that the unit's own command line is what runs.
    const bin = write(
      'gsmr-monitor',
      `#!/bin/sh\necho $$ >"${path('pid')}"\nexec "${process.execPath}" "${CLI}" "$@"\n`,
    );
    execFileSync('chmod', ['+x', bin]);
    const command = setting('ExecStart')[0]
      .split(' ')
      .map((word) => (word.endsWith('station.yaml') ? file : word));
    const traced = launch('strace', ['-f', '-qq', '-o', path('trace'), ...command], {
      env: { ...env, PATH: `${dirname(bin)}:${process.env.PATH}` },
    });
    await until(() => socket.count('READY=1') > 0 || traced.child.exitCode !== null);
    expect(traced.child.exitCode, traced.stderr).toBeNull();
    const pid = Number(readFileSync(path('pid'), 'utf8'));
    // Killing strace would only set the daemon free.
    onTestFinished(() => void (traced.child.exitCode === null && process.kill(pid, 'SIGKILL')));
    await seen.next('gsmr/test/alert/all/960');
    await socket.next('WATCHDOG=1');
    process.kill(pid, 'SIGTERM');
    expect(await traced.exited).toBe(0);

    const trace = readFileSync(path('trace'), 'utf8');
    const found = (pattern) => [...new Set([...trace.matchAll(pattern)].map(([, name]) => name))];
    const calls = found(/^\d+ +(\w+)\(/gm);
    const families = found(/^\d+ +socket\((\w+)/gm);
    expect(calls).toEqual(expect.arrayContaining(['execve', 'ioctl', 'connect', 'fsync']));
    expect(families).toEqual(expect.arrayContaining(['AF_UNIX', 'AF_INET']));
    const allowed = allowedCalls();
    // SQLite gives its files to the store's owner only when it runs as root, which the service never does.
    if (process.getuid() === 0) allowed.add('fchown');
    expect(calls.filter((call) => !allowed.has(call))).toEqual([]);
    expect(setting('RestrictAddressFamilies')[0].split(' ')).toEqual(expect.arrayContaining(families));
  });
});
