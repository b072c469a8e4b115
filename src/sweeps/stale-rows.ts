import type { SweepRow } from './sweep-row.js';

/** Far more hops than cover a band. It bounds memory when no frequency recurs. */
const MAX_HOPS = 256;

/** When USB reads fail, rtl_power goes on transforming its last buffer. Noise never gives the same row twice. */
export class StaleRows {
  private readonly lastLevels: Map<number, string> = new Map();

  repeats({ format, lowHz, levels }: SweepRow): boolean {
    if (format !== 'rtl_power') return false;
    const text = levels.join();
    if (this.lastLevels.get(lowHz) === text) return true;
    if (this.lastLevels.size >= MAX_HOPS) this.lastLevels.clear();
    this.lastLevels.set(lowHz, text);
    return false;
  }
}
