import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { RateLimit } from '../../src/receivers/rate-limit.js';
import { receiverSchema } from '../../src/receivers/registry.js';
import { decode, lvl, nmea, supervise, until } from './harness.js';

const parse = (fields) => receiverSchema.safeParse({ driver: 'pgsmr', port: '/dev/ttyUSB0', ...fields });

test('only a driver and a port are needed', () => {
  expect(parse({}).data).toMatchObject({ baudRate: 115200, silenceSeconds: 30, sendChannelList: false });
});

test.each(['COM3', './rx', '/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1.0', 'tcp://rx-1:4001', 'tcp://[::1]:1'])(
  'the port %s is accepted',
  (port) => expect(parse({ port }).success).toBe(true),
);

test.each([
  ...['', 'tcp://rx', 'tcp://rx:0', 'tcp://rx:65536', 'tcp:/rx:1', 'udp://rx:1', 'rx:4001'].map((port) => ({ port })),
  { baudrate: 9600 },
  { silenceSeconds: 0 },
  { driver: 'other' },
])('the setting %j is refused', (fields) => expect(parse(fields).success).toBe(false));

test('bytes that give no reading do not feed the watchdog', async () => {
  let port = new PassThrough();
  let sequence = 0;
  const host = supervise({ silenceSeconds: 0.3 }, { openPort: () => (port = new PassThrough()) });
  await until(() => {
    port.write(lvl(sequence++, -999) + nmea(`PGSMR,IDN,${sequence++},1,,RX-1,,,,,`) + nmea('GPTXT,01,01,02,OK'));
    return host.health().state === 'silent' && host.health().rejected['impossible-level'] > 0;
  });
  expect(host.health().readings).toBe(0);
});

test('a stall of the host is not taken for silence of the receiver', async () => {
  const port = new PassThrough();
  const host = supervise({ silenceSeconds: 0.2 }, { openPort: () => port });
  setTimeout(() => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    setTimeout(() => port.write(lvl(1, -90)));
  });
  await until(() => host.health().state === 'silent');
  expect(host.levels()).toEqual([-90]);
});

test('an open that hangs does not hold up stopping, and its late port is closed unread', async () => {
  let finishOpening;
  const host = supervise({}, { openPort: () => new Promise((resolve) => (finishOpening = resolve)) });
  await host.supervisor.stop();
  const port = new PassThrough().end(lvl(1, -90));
  finishOpening(port);
  await until(() => port.destroyed);
  expect(host.health()).toMatchObject({ state: 'stopped', readings: 0 });
});

test('the identity is reported on change, not on reconnecting', async () => {
  const gains = [10, 10, 20];
  const openPort = () => new PassThrough().end(nmea(`PGSMR,IDN,0,1,,RX-1,,,,,${gains.shift() ?? 20}`));
  const host = supervise({}, { openPort });
  await until(() => host.health().info?.gainDb === 20);
  expect(host.info.map(({ gainDb }) => gainDb)).toEqual([10, 20]);
});

test('a flood of faults is counted in full and logged once for each cause', async () => {
  const port = new PassThrough();
  const host = supervise({}, { openPort: () => port });
  for (let sequence = 0; sequence < 1000; sequence++) {
    port.write(`junk\n${nmea(`PGSMR,ERR,${sequence},TEMP,${sequence} K`)}`);
  }
  await until(() => host.health().lastError === 'the receiver reports TEMP: 999 K');
  expect(host.health().rejected).toEqual({ noise: 1000, 'receiver-error': 1000 });
  expect(host.logs).toHaveLength(2);
});

test('a consumer that throws costs that reading only, and its text cannot steer a terminal', async () => {
  const port = new PassThrough();
  const onMeasurement = ({ level }) => {
    if (level === -90) throw new Error('disk \x1b[2Jfull');
  };
  const host = supervise({}, { openPort: () => port, onMeasurement });
  port.write(lvl(1, -90) + lvl(2, -91));
  await until(() => host.health().readings === 1);
  expect(host.health().rejected).toEqual({ 'not-delivered': 1 });
  expect(host.health().lastError).toContain('disk \ufffd[2Jfull');
});

test('a runaway receiver is held to the rate limit', async () => {
  const flood = Array.from({ length: 1000 }, (_, sequence) => lvl(sequence, -90)).join('');
  const { measurements, rejected } = await decode([flood], { maxReadingsPerSecond: 1 });
  expect(measurements.length).toBeGreaterThanOrEqual(60);
  expect(measurements.length).toBeLessThan(200);
  expect(rejected).toEqual({ 'rate-limit': 1000 - measurements.length });
});

test('the allowance refills at the stated rate, up to a minute of it', () => {
  const limit = new RateLimit(10);
  const allowedAt = (nowMs) => Array.from({ length: 1000 }).filter(() => limit.allows(nowMs)).length;
  expect([0, 2000, 3_600_000].map(allowedAt)).toEqual([600, 20, 600]);
});
