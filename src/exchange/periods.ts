import type { Period } from '../store/readings-log.js';
import type { Span } from './batch-reader.js';

/** Every window of a period is assessed, so a period must not reach across a long silence or a clock step. */
const MAX_SILENCE_MS = 300_000;

/** Joins the spans of successive records into periods. */
export function periodsOf(spans: Iterable<Span>): Period[] {
  const periods: Period[] = [];
  for (const { fromMs, toMs } of spans) {
    const last = periods.at(-1);
    if (last && fromMs <= last.toMs + MAX_SILENCE_MS && toMs >= last.fromMs - MAX_SILENCE_MS) {
      last.fromMs = Math.min(last.fromMs, fromMs);
      last.toMs = Math.max(last.toMs, toMs + 1);
    } else periods.push({ fromMs, toMs: toMs + 1 });
  }
  return periods;
}
