import type { Duplex, Readable } from 'node:stream';

/** An open port. Destroying its stream does not free a serial device; only `close` does. */
export interface Link {
  readonly stream: Duplex | Readable;
  close(): Promise<void>;
}

export function linkOf(stream: Duplex | Readable): Link {
  return {
    stream,
    async close(): Promise<void> {
      stream.destroy();
    },
  };
}
