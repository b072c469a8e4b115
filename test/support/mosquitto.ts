import { once } from 'node:events';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { connectAsync } from 'mqtt';
import { onTestFinished } from 'vitest';
import { launch, until } from './cli.js';
import { findProgram } from './needs.js';
import { scratch } from './scratch.js';

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A Mosquitto of the test's own, on loopback. It keeps nothing across `stop` and `start`. */
export async function mosquitto({ started = true, settings = 'allow_anonymous true' } = {}) {
  const port = await freePort();
  const file = scratch().write(
    'mosquitto.conf',
    `user ${userInfo().username}\nlistener ${port} 127.0.0.1\n${settings}\n`,
  );
  let server;
  const broker = {
    port,
    url: `mqtt://127.0.0.1:${port}`,
    async start() {
      server = launch(findProgram('mosquitto'), ['-c', file]);
      await until(() => {
        if (server.child.exitCode !== null) throw new Error(server.stderr);
        return server.stderr.includes(' running');
      });
    },
    stop: () => server.kill('SIGKILL'),
    signal: (name) => server.child.kill(name),
    log: () => server.stderr,
  };
  if (started) await broker.start();
  return broker;
}

/** Collects messages, with their JSON parsed. */
export async function subscribe(url, filter = 'gsmr/#', options = {}) {
  const client = await connectAsync(url, { reconnectPeriod: 0, ...options });
  onTestFinished(() => client.endAsync(true));
  const messages = [];
  client.on('error', () => {});
  client.on('message', (topic, payload, { retain, qos }) => {
    messages.push({ topic, retain, qos, body: JSON.parse(payload.toString()) });
  });
  await client.subscribeAsync(filter, { qos: 1 });
  const on = (topic) => messages.filter((message) => message.topic === topic).map(({ body }) => body);
  return { client, messages, on, next: (topic, matches = () => true) => until(() => on(topic).find(matches)) };
}
