import { launch, until } from './cli.js';
import { freePort } from './mosquitto.js';
import { findProgram } from './needs.js';
import { scratch } from './scratch.js';

/**
 * An InfluxDB 1.x of the test's own, on loopback. It keeps its data across `stop` and `start`.
 * `http` is further lines for that section of its configuration; `admin` turns authentication on.
 */
export async function influxdb({ started = true, database = 'gsmr', http = '', admin = undefined } = {}) {
  const port = await freePort();
  const folder = scratch();
  const url = `http://127.0.0.1:${port}`;
  const headers = admin ? { Authorization: `Basic ${btoa(`${admin.username}:${admin.password}`)}` } : {};
  const configuration = (backupPort) => `reporting-disabled = true
bind-address = "127.0.0.1:${backupPort}"
[meta]
dir = "${folder.path('meta')}"
[data]
dir = "${folder.path('data')}"
wal-dir = "${folder.path('wal')}"
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:${port}"
log-enabled = false
auth-enabled = ${admin !== undefined}
${http}
`;
  let server;
  let hasAdmin = false;
  const influx = {
    port,
    url,
    database,
    async start() {
      const file = folder.write('influxdb.conf', configuration(await freePort()));
      server = launch(findProgram('influxd'), ['run', '-config', file]);
      await until(() => {
        if (server.child.exitCode !== null) throw new Error(server.stderr);
        return server.stderr.includes('Listening for signals');
      });
      if (!admin || hasAdmin) return;
      await influx.query(`CREATE USER "${admin.username}" WITH PASSWORD '${admin.password}' WITH ALL PRIVILEGES`);
      hasAdmin = true;
    },
    stop: (signal = 'SIGKILL') => server.kill(signal),
    signal: (name) => server.child.kill(name),
    log: () => server.stderr,
    /** One object a row, with its tags and with `time` in ms. None while the database does not exist. */
    async query(q) {
      const body = new URLSearchParams({ db: database, epoch: 'ms', q });
      const answer = await (await fetch(`${url}/query`, { method: 'POST', headers, body })).json();
      const error = answer.error ?? answer.results.find((result) => result.error)?.error;
      if (error?.startsWith('database not found')) return [];
      if (error) throw new Error(`${error}: ${q}`);
      return answer.results
        .flatMap(({ series = [] }) => series)
        .flatMap(({ tags, columns, values = [] }) =>
          values.map((row) => ({ ...tags, ...Object.fromEntries(columns.map((name, index) => [name, row[index]])) })),
        );
    },
    /** Line protocol, from another writer than the product. */
    async write(body) {
      const response = await fetch(`${url}/write?${new URLSearchParams({ db: database })}`, {
        method: 'POST',
        headers,
        body,
      });
      if (response.status !== 204) throw new Error(await response.text());
    },
  };
  if (started) await influx.start();
  return influx;
}
