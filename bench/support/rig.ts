import { connectAsync } from 'mqtt';
import { startEmbeddedBroker } from '../../src/simulator/broker.js';
import { startReceivers, type Terminals } from './terminals.js';

export interface Rig extends Terminals {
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
  const messages: Rig['messages'] = [];
  const closers: (() => unknown)[] = [() => broker.close()];
  try {
    const subscriber = await connectAsync(broker.url, { reconnectPeriod: 0 });
    closers.unshift(() => subscriber.endAsync());
    subscriber.on('message', (topic, payload) => messages.push({ topic, payload: JSON.parse(payload.toString()) }));
    await subscriber.subscribeAsync('gsmr/#');
    const terminals = await startReceivers(folder, (close) => closers.unshift(close), sweepsPerSecond);
    return await work({ ...terminals, brokerUrl: broker.url, messages });
  } finally {
    for (const close of closers) await close();
  }
}
