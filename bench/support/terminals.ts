import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import type { SimulatedReceiver } from '../../src/simulator/receiver.js';
import type { Defer } from './figure.js';
import { start, until } from './process.js';
import { noisyReceiver } from './station.js';

export interface Terminals {
  ports: string[];
  receivers: SimulatedReceiver[];
}

/** Two receivers on pseudo-terminals made by socat. */
export async function startReceivers(folder: string, defer: Defer, sweepsPerSecond = 1): Promise<Terminals> {
  const ports: string[] = [];
  const receivers: SimulatedReceiver[] = [];
  for (const seed of [1, 2]) {
    const port = join(folder, `tty${seed}`);
    const socat = await start('socat', [`PTY,link=${port},raw,echo=0`, 'STDIO']);
    const receiver = noisyReceiver(seed, sweepsPerSecond);
    defer(() => socat.stop());
    defer(() => receiver.close());
    await until(
      () => existsSync(port),
      () => `socat made no terminal: ${socat.stderr()}`,
    );
    receiver.attach(socat.child.stdin as Writable);
    ports.push(port);
    receivers.push(receiver);
  }
  return { ports, receivers };
}
