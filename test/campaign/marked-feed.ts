import { onTestFinished } from 'vitest';
import { sentence } from '../support/feed.js';
import { LOUD, QUIET } from '../support/site.js';

export const POINTS = ['north', 'south'];
/** All limited at the border, too far apart to leak into one another, and too few to pass for wideband power. */
export const CHANNELS = [955, 960, 964];
/** The end of a window brings a commit too, so windows of a second would hide commits that are too rare. */
export const WINDOW_MS = 2000;
const SWEEP_MS = 50;
/** Hundredths of a dB that number the sweeps. They repeat after 40 s, and keep a quiet level under the limit. */
const MARKS = 800;

/** Sweeps both receivers, turns each channel loud and quiet at random, and remembers every reading that it sends. */
export function markedFeed(ports, random) {
  const sent = POINTS.map(() => []);
  const byValue = new Map();
  const carriers = CHANNELS.map((channel) => ({ channel, loud: false, sweepsLeft: 0 }));
  const keyOf = (point, channel, level) => `${point} ${channel} ${level.toFixed(2)}`;
  let sweep = 0;
  const timer = setInterval(() => {
    for (const carrier of carriers) {
      if (carrier.sweepsLeft-- > 0) continue;
      carrier.loud = !carrier.loud;
      carrier.sweepsLeft = (((carrier.loud ? 0.5 : 2) + 1.5 * random()) * WINDOW_MS) / SWEEP_MS;
    }
    for (const [at, point] of POINTS.entries()) {
      const sentences = carriers.map(({ channel, loud }) => {
        const level = (loud ? LOUD : QUIET) + ((sweep + 100 * at) % MARKS) / 100;
        const reading = { index: sent[at].length, sentMs: Date.now() };
        const key = keyOf(point, channel, level);
        sent[at].push(reading);
        byValue.set(key, [...(byValue.get(key) ?? []), reading]);
        return sentence(`PGSMR,LVL,${reading.index % 65_536},${channel},${level.toFixed(2)},dBm`);
      });
      ports[at].write(sentences.join(''));
    }
    sweep++;
  }, SWEEP_MS);
  const stop = () => clearInterval(timer);
  onTestFinished(stop);
  return {
    stop,
    sent: (point) => sent[POINTS.indexOf(point)],
    /** Which of the sent readings a stored one is, if any. */
    identify: ({ point, channel, level, timeMs }) =>
      byValue.get(keyOf(point, channel, level))?.findLast(({ sentMs }) => sentMs <= timeMs),
  };
}
