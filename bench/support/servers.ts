/** Real servers of the benchmark's own, on loopback. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import type { Defer } from './figure.js';
import { start, until } from './process.js';

export interface Influx {
  /** The `influx` key of a station file. */
  config: { url: string; database: string };
  /** How many points of a measurement have this field, of all or of those before a time. */
  count(measurement: string, field: string, beforeMs?: number): Promise<number>;
}

interface Answer {
  error?: string;
  results?: { error?: string; series?: { values: [unknown, number][] }[] }[];
}

export async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

async function serve(command: string, args: readonly string[], readyText: string, defer: Defer): Promise<void> {
  // Debian puts the broker where a user's PATH does not look.
  const server = await start(command, args, { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` });
  defer(() => server.stop('SIGKILL'));
  await until(
    () => server.stderr().includes(readyText),
    () => `${command} did not start: ${server.stderr()}`,
  );
}

/** Returns its URL. It queues without limit, so that a subscriber that is slow to count loses nothing. */
export async function startMosquitto(folder: string, defer: Defer): Promise<string> {
  const port = await freePort();
  const file = join(folder, 'mosquitto.conf');
  writeFileSync(
    file,
    `user ${userInfo().username}\nlistener ${port} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 0\n`,
  );
  await serve('mosquitto', ['-c', file], ' running', defer);
  return `mqtt://127.0.0.1:${port}`;
}

export async function startInflux(folder: string, defer: Defer): Promise<Influx> {
  const address = `127.0.0.1:${await freePort()}`;
  const file = join(folder, 'influxdb.conf');
  writeFileSync(
    file,
    `reporting-disabled = true
bind-address = "127.0.0.1:${await freePort()}"
[meta]
dir = "${join(folder, 'influx-meta')}"
[data]
dir = "${join(folder, 'influx-data')}"
wal-dir = "${join(folder, 'influx-wal')}"
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = "${address}"
log-enabled = false
`,
  );
  await serve('influxd', ['run', '-config', file], 'Listening for signals', defer);
  const config = { url: `http://${address}`, database: 'gsmr' };
  return {
    config,
    async count(measurement: string, field: string, beforeMs?: number): Promise<number> {
      const where = beforeMs === undefined ? '' : ` WHERE time < ${beforeMs}ms`;
      const query = new URLSearchParams({
        db: config.database,
        q: `SELECT count("${field}") FROM "${measurement}"${where}`,
      });
      const { error, results: [result] = [] } = (await (await fetch(`${config.url}/query?${query}`)).json()) as Answer;
      if (error ?? result?.error) throw new Error(`InfluxDB: ${error ?? result?.error}`);
      return result?.series?.[0]?.values[0]?.[1] ?? 0;
    },
  };
}
