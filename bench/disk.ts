import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { demoScene } from '../src/simulator/demo-scene.js';
import { SeededRandom } from '../src/simulator/random.js';
import { RadioScene } from '../src/simulator/scene.js';
import { loadStation } from '../src/station/config/load.js';
import { COMMIT_INTERVAL_MS } from '../src/station/daemon.js';
import type { Benchmark, Figure } from './support/figure.js';
import { Pipeline, storedReadings } from './support/pipeline.js';
import { CHANNELS, START_MS, writeStationFile } from './support/station.js';

const HOURS = 3;
const SECONDS = HOURS * 3600;

async function measure(folder: string, withCells: boolean): Promise<{ bytes: number; readings: number }> {
  const station = loadStation(writeStationFile(folder));
  const dataDir = join(folder, withCells ? 'cells' : 'levels');
  let nowMs = START_MS;
  const pipeline = new Pipeline(station, dataDir, () => nowMs);
  const points = pipeline.inputs.map((input, seed) => ({
    input,
    radio: new RadioScene(CHANNELS, demoScene(true), seed),
  }));
  const jitter = new SeededRandom(points.length);
  let tickAtMs = START_MS + COMMIT_INTERVAL_MS;
  let readings = 0;
  let windows = 0;
  const advanceTo = (timeMs: number): void => {
    for (; tickAtMs <= timeMs; tickAtMs += COMMIT_INTERVAL_MS) {
      nowMs = tickAtMs;
      pipeline.commit();
      windows += pipeline.assess();
    }
    nowMs = timeMs;
  };

  for (let second = 0; second < SECONDS; second++) {
    const arrivals = points.flatMap(({ input, radio }) =>
      radio
        .sweep()
        .filter(({ cell }) => withCells || !cell)
        .map((measurement, index, { length }) => ({
          input,
          measurement,
          timeMs: START_MS + Math.floor((second + (index + jitter.uniform()) / length) * 1000),
        })),
    );
    for (const { input, measurement, timeMs } of arrivals.sort((a, b) => a.timeMs - b.timeMs)) {
      advanceTo(timeMs);
      input.onMeasurement(measurement);
      readings++;
    }
  }
  advanceTo(START_MS + SECONDS * 1000 + COMMIT_INTERVAL_MS);
  pipeline.close();

  const bytes = readdirSync(dataDir).reduce((sum, name) => sum + statSync(join(dataDir, name)).size, 0);
  assert.equal(storedReadings(dataDir), readings, 'the store does not hold every reading');
  assert.equal(windows, SECONDS / station.config.assessment.windowSeconds, 'not every window was assessed');
  return { bytes, readings };
}

export const disk: Benchmark = {
  name: 'disk',
  title: `Size of the store after ${HOURS} hours of two points at a sweep a second`,
  async run(folder: string): Promise<Figure[]> {
    const figures: Figure[] = [];
    for (const withCells of [false, true]) {
      const { bytes, readings } = await measure(folder, withCells);
      const name = withCells ? 'with decoded cells' : 'levels only';
      figures.push(
        { name: `${name}: a reading`, value: bytes / readings, unit: 'bytes', target: { atMost: 10 } },
        { name: `${name}: a day`, value: (bytes / 1e6) * (24 / HOURS), unit: 'MB' },
      );
    }
    return figures;
  },
};
