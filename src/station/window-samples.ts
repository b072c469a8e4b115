import { isDeepStrictEqual } from 'node:util';
import type { Reading } from '../assessment/reading.js';
import { PointSamples } from '../assessment/samples.js';
import type { Assessment, MeasuringPoint, Rules, SectionWindow } from '../assessment/types.js';
import { assessSection } from '../assessment/verdict.js';
import type { PointSetup } from '../store/readings-log.js';
import { measuringPoint } from './config/load.js';

interface Collected {
  samples: PointSamples;
  setup?: PointSetup;
}

/** The readings of one window, sorted to their points. */
export class WindowSamples {
  private readonly byPoint = new Map<string, Collected>();

  /** A point is judged as it was when its last reading was taken, whatever the station file says of it by now. */
  add(reading: Reading, setup: PointSetup): void {
    let collected = this.byPoint.get(reading.point);
    if (!collected) {
      collected = { samples: new PointSamples(setup.point) };
      this.byPoint.set(reading.point, collected);
    }
    if (collected.setup !== setup) {
      collected.setup = setup;
      if (!isDeepStrictEqual(collected.samples.point, setup.point)) {
        collected.samples = collected.samples.supersededBy(setup.point);
      }
      collected.samples.use(setup.receiver);
    }
    collected.samples.add(reading);
  }

  get empty(): boolean {
    return this.byPoint.size === 0;
  }

  assess(rules: Rules, window: SectionWindow, points: readonly MeasuringPoint[]): Assessment[] {
    const samples = points.map(
      (point) => this.byPoint.get(point.id)?.samples ?? new PointSamples(measuringPoint(point)),
    );
    return assessSection(rules, window, samples);
  }
}
