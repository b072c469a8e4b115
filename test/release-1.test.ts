/** What the first release wrote must open whole for ever. test/fixtures/release-1/README.md describes the files. */
import { cpSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { AlertLog } from '../src/store/alert-log.js';
import { Store } from '../src/store/store.js';
import { VerdictLog } from '../src/store/verdict-log.js';
import { follow, hubOn, POINT } from './exchange/parts.js';
import { cli } from './support/cli.js';
import { scratch } from './support/scratch.js';

const KEY = 'ed25519:34idWq2y1mMbDCenjrbL2ZEPCZUxRghhEuYTIZYlqjc';

function released() {
  const folder = scratch();
  cpSync(new URL('fixtures/release-1', import.meta.url), folder.dir, { recursive: true });
  mkdirSync(folder.path('data'));
  renameSync(folder.path('store.sqlite'), folder.path('data/store.sqlite'));
  const run = (...args) => cli(args, { cwd: folder.dir });
  return {
    ...folder,
    run,
    exported: gunzipSync(readFileSync(folder.path('export.csv.gz'))).toString(),
    async json(...args) {
      const { code, stdout, stderr } = await run(...args, '--json');
      expect(code, stderr).toBe(0);
      return JSON.parse(stdout);
    },
  };
}

describe('the files of the first release', () => {
  it('station file: passes the check', async () => {
    expect((await released().run('check', '-c', 'station.yaml')).code).toBe(0);
  });

  it('store: keeps its chain up to the published head, and every reading', async () => {
    const { run, json, exported } = released();
    const verified = await json('verify', '--store', 'data', '--head', 'head.json', '--key', KEY);
    expect(verified).toMatchObject({ ok: true, warnings: [] });
    expect(verified.passed[0]).toContain('over 40 records');
    expect((await run('export', '-c', 'station.yaml')).stdout).toBe(exported);
  });

  it('store: keeps its verdicts, alerts, cells and coordination log', async () => {
    const { json, path } = released();
    expect((await json('cells', '-c', 'station.yaml')).cells).toMatchObject([{ channel: 962, cellId: 20577 }]);
    expect((await json('coordination', 'list', '-c', 'station.yaml', '--today', '2026-12-19')).requests).toMatchObject([
      { reference: 'EXAMPLE-1', entries: [{ type: 'request' }, { type: 'receipt', date: '2026-12-02' }] },
    ]);
    const store = Store.open(path('data'));
    const windows = new VerdictLog(store).history('all', 8e15, 10);
    const alerts = new AlertLog(store).latest();
    store.close();
    expect(windows).toHaveLength(4);
    expect(windows[3].assessments.filter(({ status }) => status === 'exceeded')).toMatchObject([
      { channel: 957, lowDbuvM: 36.3 },
      { channel: 962, lowDbuvM: 30 },
    ]);
    expect(alerts.map(({ kind, channel, subject }) => `${kind} ${channel ?? subject}`)).toEqual([
      'exceedance 957',
      'exceedance 962',
      'overload north',
      'overload south',
    ]);
  });

  it.each([
    ['cell-962.zip', 30],
    ['leakage-957.zip', 36.3],
  ])('bundle %s: verifies with the finding that it states', async (bundle, lowDbuvM) => {
    expect(await released().json('verify', bundle, '--key', KEY, '--head', 'head.json')).toMatchObject({
      ok: true,
      authenticated: true,
      kind: 'complaint',
      assessment: { status: 'exceeded', lowDbuvM },
    });
  });

  it('batches: give a hub every reading', () => {
    const { path, exported } = released();
    const station = { id: 'fixture', key: { publicKey: KEY } };
    const { hub, connection, all } = hubOn(['north', 'south'].map((id) => follow(station, {}, { ...POINT, id })));
    for (const batch of readFileSync(path('batches.jsonl'), 'utf8').trim().split('\n'))
      connection.deliver(batch, 'fixture');
    hub.commit();
    const taken = all().map(({ timeMs, point, channel, level }) => [timeMs, point, channel, level].join());
    const rows = exported.trim().split('\n').slice(1);
    const stored = rows
      .map((row) => row.split(','))
      .map(([time, point, channel, level]) => [Date.parse(time), point, channel, Number(level)].join());
    expect(taken.sort()).toEqual(stored.sort());
  });
});
