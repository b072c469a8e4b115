import { connectAsync } from 'mqtt';
import type { Defer } from './figure.js';

export async function subscribe(
  url: string,
  filter: string,
  defer: Defer,
  onMessage: (payload: Buffer) => void,
): Promise<void> {
  const client = await connectAsync(url, { reconnectPeriod: 0 });
  defer(() => client.endAsync(true));
  client.on('message', (_topic, payload) => onMessage(payload));
  await client.subscribeAsync(filter, { qos: 0 });
}
