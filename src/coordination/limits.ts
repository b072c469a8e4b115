import type { Arrangement } from '../arrangement/arrangement.js';
import type { Store } from '../store/store.js';
import { isRequest } from './entries.js';
import { casesOn } from './log.js';
import { standingsOf } from './standing.js';

export interface CoordinatedLimit {
  channel: number;
  agreedDbuvM: number;
  reference: string;
  /** The first day, YYYY-MM-DD. It holds until the channel's next entry. */
  from: string;
}

/** A measurement cannot tell two stations on one channel apart, so the highest level in force is the limit. */
function changesOn(channelLevels: readonly CoordinatedLimit[]): CoordinatedLimit[] {
  const byReference = new Map<string, CoordinatedLimit>();
  const changes: CoordinatedLimit[] = [];
  for (const [index, level] of channelLevels.entries()) {
    byReference.set(level.reference, level);
    if (channelLevels[index + 1]?.from === level.from) continue;
    const highest = [...byReference.values()].reduce((a, b) => (b.agreedDbuvM > a.agreedDbuvM ? b : a));
    const last = changes.at(-1);
    if (last?.agreedDbuvM !== highest.agreedDbuvM || last.reference !== highest.reference) {
      changes.push({ ...highest, from: level.from });
    }
  }
  return changes;
}

/** Each change that the neighbour's coordinated assignments have made to a limit up to `today`, by channel and date. */
export function coordinatedLimits(
  store: Store,
  arrangement: Arrangement,
  homeParty: string,
  today: string,
): CoordinatedLimit[] {
  const levels = casesOn(store, arrangement, today)
    .filter(isRequest)
    .filter(({ opening }) => opening.to === homeParty)
    .flatMap((request) =>
      standingsOf(request, arrangement, today).flatMap(({ channel, levels }) =>
        levels.map(({ from, levelDbuvM }) => ({
          channel,
          // What needs no coordination stays allowed, whatever was requested.
          agreedDbuvM: Math.max(levelDbuvM, arrangement.limitDbuvM),
          reference: request.opening.reference,
          from,
        })),
      ),
    )
    .sort((a, b) => a.from.localeCompare(b.from));
  return arrangement.channels.flatMap(({ channel }) => changesOn(levels.filter((level) => level.channel === channel)));
}
