import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { connectAsync } from 'mqtt';
import { startEmbeddedBroker } from '../../src/simulator/broker.js';
import type { SimulatedReceiver } from '../../src/simulator/receiver.js';
import { start, until } from './process.js';
import { noisyReceiver } from './station.js';

export interface Rig {
  ports: string[];
  receivers: SimulatedReceiver[];
  brokerUrl: string;
  /** Everything that a subscriber to the broker has seen. */
  messages: { topic: string; payload: Record<string, unknown> }[];
}

/** Lends `work` what a station needs around it: two receivers on pseudo-terminals (by socat), and a broker. */
export async function withRig<Result>(
  folder: string,
  sweepsPerSecond: number,
  work: (rig: Rig) => Promise<Result>,
): Promise<Result> {
  const broker = await startEmbeddedBroker();
  const rig: Rig = { ports: [], receivers: [], brokerUrl: broker.url, messages: [] };
  const closers: (() => Promise<unknown>)[] = [() => broker.close()];
  try {
    const subscriber = await connectAsync(broker.url, { reconnectPeriod: 0 });
    closers.unshift(() => subscriber.endAsync());
    subscriber.on('message', (topic, payload) => rig.messages.push({ topic, payload: JSON.parse(payload.toString()) }));
    await subscriber.subscribeAsync('gsmr/#');
    for (const seed of [1, 2]) {
      const port = join(folder, `tty${seed}`);
      const socat = await start('socat', [`PTY,link=${port},raw,echo=0`, 'STDIO']);
      const receiver = noisyReceiver(seed, sweepsPerSecond);
      closers.unshift(() => receiver.close(), socat.stop);
      await until(
        () => existsSync(port),
        () => `socat made no terminal: ${socat.stderr()}`,
      );
      receiver.attach(socat.child.stdin as Writable);
      rig.ports.push(port);
      rig.receivers.push(receiver);
    }
    return await work(rig);
  } finally {
    for (const close of closers) await close();
  }
}
