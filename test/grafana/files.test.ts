import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { scratch } from '../support/scratch.js';
import { committed } from './dashboards.js';

const NAMES = ['station', 'fleet'];

it('holds the dashboards that the script builds', () => {
  const folder = scratch();
  const cwd = fileURLToPath(new URL('../..', import.meta.url));
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build-dashboards.ts', folder.dir], { cwd });
  for (const name of NAMES) {
    expect(committed(`dashboards/${name}.json`)).toBe(readFileSync(folder.path(`${name}.json`), 'utf8'));
  }
});

it.each(NAMES)('points every query of the %s dashboard at the provisioned data source', (name) => {
  const [{ type, uid }] = parse(committed('provisioning/datasources/gsmr.yaml')).datasources;
  const { panels, templating } = JSON.parse(committed(`dashboards/${name}.json`));
  const users = [...panels, ...panels.flatMap(({ targets }) => targets), ...(templating.list ?? [])];
  expect(users.map(({ datasource }) => datasource)).toEqual(users.map(() => ({ type, uid })));
});

it('shows no figure and no state in a reassuring colour when its data is missing', () => {
  const { panels } = JSON.parse(committed('dashboards/station.json'));
  const defaultsOf = (type) => panels.filter((panel) => panel.type === type).map((panel) => panel.fieldConfig.defaults);
  expect(new Set(defaultsOf('stat').map(({ thresholds }) => thresholds.steps[0].color))).toEqual(new Set(['purple']));
  const nulls = defaultsOf('state-timeline').map(({ mappings }) => mappings.find(({ type }) => type === 'special'));
  expect(nulls.map(({ options }) => options.result.text)).toEqual(['no data', 'no data']);
});
