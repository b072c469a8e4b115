import type { Measurement } from '../../src/assessment/reading.js';
import { demoScene } from '../../src/simulator/demo-scene.js';
import { RadioScene } from '../../src/simulator/scene.js';
import { CHANNELS } from './station.js';

/** Prime, so that the cycle never lines up with a window. */
const POOL_SWEEPS = 1009;

/** The nth sweep of each of two points. They come from a pool, since simulating a sweep costs more than storing it. */
export function sweepPool(intruder: boolean, withCells: boolean): (index: number) => Measurement[][] {
  const radios = [1, 2].map((seed) => new RadioScene(CHANNELS, demoScene(intruder), seed));
  const pool = Array.from({ length: POOL_SWEEPS }, () =>
    radios.map((radio) => radio.sweep().filter(({ cell }) => withCells || !cell)),
  );
  return (index) => pool[index % POOL_SWEEPS] as Measurement[][];
}
