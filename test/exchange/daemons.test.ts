import { describe, expect, it } from 'vitest';
import { cli, startCli, until } from '../support/cli.js';
import { feed } from '../support/feed.js';
import { mosquitto, subscribe } from '../support/mosquitto.js';
import { needs } from '../support/needs.js';
import { pty } from '../support/pty.js';
import { NORTH, SOUTH, stationFile } from '../support/station.js';
import { field } from './parts.js';

/** 30 dBµV/m. */
const LOUD = -95;

function box(id, points, mqtt) {
  const { file } = stationFile({
    station: { id, party: 'LVA' },
    assessment: { windowSeconds: 1, minSamples: 3 },
    points,
    mqtt,
  });
  return {
    file,
    run: () => startCli(['run', '--config', file]),
    async rows(point) {
      const { stdout } = await cli(['export', '--config', file]);
      return stdout.split('\n').filter((line) => line.split(',')[1] === point);
    },
  };
}

/** The station `field` has the north point, and `hub` has the south one and follows the other. */
async function site() {
  const broker = await mosquitto();
  const ports = [await pty(), await pty()];
  const local = (point, { path }) => ({ ...point, receiver: { driver: 'pgsmr', port: path } });
  const station = box('field', [local(NORTH, ports[0])], {
    url: broker.url,
    shareReadings: true,
    shareIntervalSeconds: 1,
  });
  const publicKey = (await cli(['key', '--config', station.file])).stdout.trim();
  const remote = { ...NORTH, receiver: { driver: 'mqtt', station: 'field', publicKey } };
  const hub = box('hub', [remote, local(SOUTH, ports[1])], { url: broker.url });
  return { broker, station, hub, signal: feed(ports, LOUD), seen: await subscribe(broker.url) };
}

describe('two daemons', () => {
  needs('socat', 'mosquitto');

  it('raise an alert from a local and a remote point, and report forged and altered batches', async () => {
    const { station, hub, seen } = await site();
    station.run();
    const daemon = hub.run();
    const { assessment } = await seen.next('gsmr/hub/alert/all/960');
    expect(assessment).toMatchObject({ status: 'exceeded', medianDbuvM: 30, spanM: 222.7 });

    const impostor = field();
    impostor.record(0, [{ level: -11 }]);
    const forged = JSON.parse(impostor.batch());
    await seen.client.publishAsync('gsmr/field/batch', JSON.stringify(forged));
    expect(await seen.next('gsmr/hub/health-alert/batch-refused/field')).toMatchObject({
      state: 'raised',
      message: expect.stringContaining('bad signature'),
    });
    const altered = { ...seen.on('gsmr/field/batch')[0], body: forged.body };
    await seen.client.publishAsync('gsmr/field/batch', JSON.stringify(altered));
    await until(() => daemon.stderr.includes('(altered:'));
    const now = new Date().toISOString();
    const verdicts = () => [...seen.on('gsmr/hub/assessment/all/960'), ...seen.on('gsmr/hub/revision/all/960')];
    await until(() => verdicts().some(({ windowStart, status }) => windowStart > now && status === 'exceeded'));
    expect(new Set((await hub.rows('north')).map((row) => Number(row.split(',')[3])))).toEqual(new Set([LOUD]));
  });

  it('leave the hub with every reading once, after it and the broker were down', async () => {
    const { broker, station, hub, seen, signal } = await site();
    station.run();
    const first = hub.run();
    await seen.next('gsmr/hub/alert/all/960');
    await first.kill('SIGKILL');
    const batches = seen.on('gsmr/field/batch');
    await until(() => seen.on('gsmr/field/batch').length >= batches.length + 3);
    signal.stop();
    await broker.stop();
    await broker.start();
    hub.run();
    const { client, next } = await subscribe(broker.url);
    await next('gsmr/hub/status');
    for (const batch of batches) await client.publishAsync('gsmr/field/batch', JSON.stringify(batch), { qos: 1 });
    await expect
      .poll(async () => (await hub.rows('north')).join() === (await station.rows('north')).join(), { timeout: 60_000 })
      .toBe(true);
    expect((await hub.rows('north')).length).toBeGreaterThan(25);
  });

  it('revise a window when its remote readings come late', async () => {
    const { broker, station, hub } = await site();
    await broker.stop();
    const offline = station.run();
    hub.run();
    await until(async () => (await station.rows('north')).length > 150 && (await hub.rows('south')).length > 150);
    await offline.kill();
    await broker.start();
    const seen = await subscribe(broker.url);
    const stopped = new Date().toISOString();
    await seen.next('gsmr/hub/assessment/all/960', ({ windowStart }) => windowStart > stopped);
    expect(seen.on('gsmr/hub/assessment/all/960').at(-1).status).toBe('inconclusive');
    station.run();
    const revised = await seen.next(
      'gsmr/hub/revision/all/960',
      ({ status, windowEnd }) => status === 'exceeded' && windowEnd < stopped,
    );
    expect(revised.revision).toBeGreaterThan(0);
  });
});
