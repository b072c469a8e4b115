import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

const [PUBLISH, PUBACK] = [3, 4];

/** A Variable Byte Integer (MQTT 5, 1.5.5) and where it ends, or nothing if it is not all there. */
function varint(bytes, start) {
  for (let at = start, value = 0; at < bytes.length; at++) {
    value += (bytes[at] & 127) * 128 ** (at - start);
    if (bytes[at] < 128) return { value, end: at + 1 };
  }
}

function onPackets(socket, type, handle) {
  let rest = Buffer.alloc(0);
  socket.on('data', (bytes) => {
    rest = Buffer.concat([rest, bytes]);
    for (let size = varint(rest, 1); size && size.end + size.value <= rest.length; size = varint(rest, 1)) {
      if (rest[0] >> 4 === type) handle(rest.subarray(size.end, size.end + size.value));
      rest = rest.subarray(size.end + size.value);
    }
  });
}

/**
 * Sits in front of a broker and notes each MQTT 5 message of QoS 1 that the broker acknowledges.
 * A subscriber would miss messages around the broker's restarts; this cannot.
 */
export async function brokerTap(brokerPort) {
  const acknowledged = [];
  const server = createServer((near) => {
    const far = connect(brokerPort, '127.0.0.1');
    const inFlight = new Map();
    onPackets(near, PUBLISH, (body) => {
      const idAt = 2 + body.readUInt16BE();
      const properties = varint(body, idAt + 2);
      inFlight.set(body.readUInt16BE(idAt), {
        topic: body.toString('utf8', 2, idAt),
        payload: body.toString('utf8', properties.end + properties.value),
      });
    });
    onPackets(far, PUBACK, (body) => {
      if ((body[2] ?? 0) < 128) acknowledged.push(inFlight.get(body.readUInt16BE()));
    });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.setNoDelay().pipe(to);
      from.on('error', () => {}).on('close', () => to.destroy());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { port: server.address().port, acknowledged };
}
