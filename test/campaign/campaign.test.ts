import { inflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { needs } from '../support/needs.js';
import { exported } from '../support/site.js';
import { brokerProblems, promisedMessages, retainedProblems } from './check-broker.js';
import { influxProblems } from './check-influx.js';
import { accountForReadings } from './check-readings.js';
import { chainProblems, snapshotProblems } from './check-store.js';
import { alertProblems, verdictProblems } from './check-verdicts.js';
import { inflict } from './faults.js';
import { plan, ROUND, randomStream } from './plan.js';
import { startRig } from './rig.js';

const SEED = process.env.SEED ?? '20130517';
const FAULTS = Number(process.env.FAULTS ?? ROUND);
const MAX_COST_MS = 1000;
/** The short run shares its machine with other suites, so one fault of each sort may meet a stall of up to this. */
const STALL_MS = process.env.FAULTS ? 0 : 4000;

/** Lets the station deliver everything, and again to a broker that has lost it all, and then stops it. */
async function windDown(rig) {
  rig.feed.stop();
  await rig.committed('verdicts');
  const running = { drainedSeq: await rig.drain(), messages: await rig.retained(), state: 'online' };
  await rig.broker.stop();
  await rig.broker.start();
  await rig.drain();
  const drainedSeq = await rig.drain();
  expect(await rig.daemon.kill()).toBe(0);
  return { drainedSeq, retained: [running, { drainedSeq, messages: await rig.retained(), state: 'offline' }] };
}

async function contentsOf({ store, file }) {
  const records = store.records();
  const parsed = (kind) =>
    records
      .filter((record) => record.kind === kind)
      .map(({ seq, payload }) => ({ seq, ...JSON.parse(inflateRawSync(payload).toString()) }));
  return {
    records,
    alerts: parsed('alert'),
    verdicts: parsed('verdicts').flatMap(({ seq, revision, late, assessments }) =>
      assessments.map((assessment) => ({ seq, revision, late, ...assessment })),
    ),
    readings: (await exported(file)).map(([time, point, channel, level]) => ({
      timeMs: Date.parse(time),
      point,
      channel: Number(channel),
      level: Number(level),
    })),
  };
}

function expectNone(name, problems) {
  const all = [...problems];
  expect.soft(all.slice(0, 5), `${name}: ${all.length} problems with seed ${SEED}`).toEqual([]);
}

function expectCheap(name, costsMs) {
  const [worstMs = 0, nextMs = 0] = costsMs.toSorted((a, b) => b - a);
  expect.soft(worstMs, `the worst cost of ${name}`).toBeLessThanOrEqual(MAX_COST_MS + STALL_MS);
  expect.soft(nextMs, `the second worst cost of ${name}`).toBeLessThanOrEqual(MAX_COST_MS);
}

const spread = (sortedMs) =>
  `${sortedMs.length}, median ${sortedMs[sortedMs.length >> 1]} ms, worst ${sortedMs.at(-1)} ms`;

describe('a station under a campaign of faults', () => {
  needs('root', 'socat', 'mosquitto', 'influxd');

  it(`loses nothing committed in ${FAULTS} faults, seed ${SEED}`, { timeout: 120_000 + FAULTS * 15_000 }, async () => {
    if (!Number.isInteger(FAULTS) || FAULTS < ROUND) throw new Error(`FAULTS must be a whole number from ${ROUND}`);
    const startedMs = Date.now();
    const episodes = plan(SEED, FAULTS);
    const rig = await startRig(randomStream(SEED, 'feed'), 16 + Math.ceil(FAULTS / 20));
    for (const [at, episode] of episodes.entries()) {
      const title = `episode ${at + 1} of ${episodes.length}: ${episode.map(({ kind }) => kind).join(', ')}`;
      if (process.env.FAULTS) process.stderr.write(`${title}\n`);
      await inflict(rig, episode).catch((cause) => {
        throw new Error(`${title}\n${rig.daemon.stderr.slice(-2000)}`, { cause });
      });
    }
    const { drainedSeq, retained } = await windDown(rig);

    const contents = await contentsOf(rig);
    const { records, readings, verdicts, alerts } = contents;
    const promised = promisedMessages(alerts, verdicts);
    const account = accountForReadings(rig, readings);
    const exceedances = alerts.filter(({ kind }) => kind === 'exceedance');
    const faults = episodes.flat().map(({ kind }) => kind);
    console.log(
      [
        `${FAULTS} faults in ${episodes.length} episodes and ${Math.round((Date.now() - startedMs) / 1000)} s`,
        ...[...new Set(faults)].sort().map((kind) => `  ${kind}: ${faults.filter((one) => one === kind).length}`),
        `stored: ${readings.length} readings, ${verdicts.length} verdicts, ${alerts.length} alert changes (${exceedances.length} of exceedances)`,
        `records seen in snapshots: ${rig.store.seen.length} of ${records.length}`,
        `readings lost to kills: ${spread(account.killMs)}`,
        `readings lost to kills on a full disk: ${spread(account.fullDiskKillMs)}`,
        `readings lost to unpluggings: ${spread(account.unpluggingMs)}`,
        `from a kill to the next reading: ${spread(account.restartMs)}`,
      ].join('\n'),
    );

    expect.soft(rig.store.integrity()).toBe('ok');
    expectNone('the chain', chainProblems(records));
    expectNone('snapshots', snapshotProblems(rig.store.seen, records));
    expectNone('readings', account.problems);
    expectNone('verdicts', verdictProblems(readings, verdicts));
    expectNone('alerts', alertProblems(verdicts, alerts));
    expectNone('the broker', brokerProblems(promised, drainedSeq, rig.tap.acknowledged));
    for (const state of retained) expectNone(`retained while ${state.state}`, retainedProblems(promised, state));
    expectNone('InfluxDB', await influxProblems(rig.influx, contents, drainedSeq));
    expectCheap('a kill', account.killMs);
    expectCheap('a kill, before the disk was full', account.beforeFullDiskMs);
    expectCheap('unplugging', account.unpluggingMs);
    // A campaign in which nothing happened would pass all of the above.
    expect.soft(exceedances.length).toBeGreaterThan(FAULTS / 3);
    expect.soft(account.killMs.at(-1)).toBeGreaterThan(0);
  });
});
