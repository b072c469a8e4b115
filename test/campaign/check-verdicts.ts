import { CHANNELS, POINTS, WINDOW_MS } from './marked-feed.js';

/** Of the test station, and of the Arrangement. */
const [OFFSET_DB, NOISE_DBUVM, LIMIT_DBUVM, MIN_SAMPLES] = [125, 5, 19, 3];
const ROUNDING_DB = 0.06;

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The statuses that these levels allow: two if rounding decides. */
function statusesOf(levels) {
  if (levels.some(({ length }) => length < MIN_SAMPLES)) return ['inconclusive'];
  const lessNoise = (level) => 10 * Math.log10(10 ** (level / 10) - 10 ** (NOISE_DBUVM / 10));
  const carrier = median(levels.map((own) => median(own.map(lessNoise))));
  if (Math.abs(carrier - LIMIT_DBUVM) < ROUNDING_DB) return ['exceeded', 'compliant'];
  return [carrier > LIMIT_DBUVM ? 'exceeded' : 'compliant'];
}

/** Works out each window's verdict afresh from the stored readings. */
export function* verdictProblems(readings, verdicts) {
  const windows = new Map();
  const levelsOf = (key) => windows.get(key) ?? POINTS.map(() => []);
  for (const { timeMs, point, channel, level } of readings) {
    const key = `${new Date(timeMs - (timeMs % WINDOW_MS)).toISOString()} ${channel}`;
    windows.set(key, levelsOf(key));
    levelsOf(key)[POINTS.indexOf(point)].push(level + OFFSET_DB);
  }
  const latest = new Map(verdicts.map((verdict) => [`${verdict.windowStart} ${verdict.channel}`, verdict]));
  for (const key of windows.keys()) if (!latest.has(key)) yield `${key} has readings and no verdict`;
  for (const [key, { status, points, medianDbuvM }] of latest) {
    const levels = levelsOf(key);
    const samples = POINTS.map((point) => points.find(({ id }) => id === point).samples);
    if (levels.some(({ length }, at) => length !== samples[at])) yield `${key} miscounts its readings as ${samples}`;
    if (!statusesOf(levels).includes(status)) yield `${key} is wrongly ${status}`;
    if (status !== 'inconclusive' && !(Math.abs(medianDbuvM - median(levels.map(median))) < ROUNDING_DB)) {
      yield `${key} has the wrong median, ${medianDbuvM}`;
    }
  }
}

/** An alert is raised by an exceeded window and cleared by two compliant ones in a row, whatever came between. */
export function* alertProblems(verdicts, alerts) {
  for (const channel of CHANNELS) {
    const expected = [];
    let raised = false;
    let previous;
    for (const verdict of verdicts.filter((candidate) => candidate.channel === channel)) {
      const { status, windowStart, windowEnd } = verdict;
      const calm = status === 'compliant' && previous?.status === status && previous.windowEnd === windowStart;
      if (raised ? calm : status === 'exceeded') {
        raised = !raised;
        expected.push(`${raised ? 'raised' : 'cleared'} ${windowEnd}`);
      }
      previous = verdict;
    }
    const stored = alerts
      .filter((alert) => alert.channel === channel)
      // One that grows to critical is raised again under its id.
      .filter(({ id, state }, at, all) => !(state === 'raised' && all[at - 1]?.id === id))
      .map(({ state, time }) => `${state} ${time}`);
    for (const change of expected) if (!stored.includes(change)) yield `${channel} was not ${change}`;
    if (stored.length > expected.length) yield `${channel} has ${stored.length} changes for ${expected.length}`;
  }
}
