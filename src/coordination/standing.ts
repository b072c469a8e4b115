/** Where each channel of a request stands. */
import type { Arrangement } from '../arrangement/arrangement.js';
import { type Case, channelsOf, type ReplyEntry, type RequestEntry } from './entries.js';
import { type Periods, periodsOf } from './periods.js';

export interface CoordinatedLevel {
  from: string;
  levelDbuvM: number;
  basis: 'agreed' | 'deemed';
}

export interface Standing {
  channel: number;
  /** `disputed`: refused too late by the days from receipt, but perhaps in time by those from a reminder. */
  state: 'open' | 'agreed' | 'refused' | 'deemed' | 'disputed' | 'taken-back';
  requestedDbuvM: number;
  /** By date; each replaces the one before. */
  levels: CoordinatedLevel[];
  /** The date of the first reply. */
  replied?: string;
}

function isInTimeByReminder({ ambiguity }: Periods, date: string): boolean {
  return ambiguity !== undefined && (ambiguity.otherDate === null || date <= ambiguity.otherDate);
}

function standingOf(
  { opening, events }: Case<RequestEntry>,
  channel: number,
  periods: Periods | undefined,
  today: string,
): Standing {
  const carriers = opening.carriers.filter(({ assignment }) => assignment.channel === channel);
  const requestedDbuvM = Math.max(...carriers.map(({ predictedDbuvM }) => predictedDbuvM));
  const replies = events.filter(
    (event): event is typeof event & ReplyEntry => event.type === 'reply' && (event.channel ?? channel) === channel,
  );
  const replied = replies[0]?.date;
  const closed = events.find(({ type }) => type === 'close')?.date;

  const levels: CoordinatedLevel[] = [];
  let state: Standing['state'] = closed === undefined ? 'open' : 'taken-back';
  // Of the two readings this takes the earlier date, which cannot lead to a complaint about a lawful carrier.
  if (periods && (replied ?? closed ?? today) > periods.lastDay) {
    levels.push({ from: periods.deemedFrom, levelDbuvM: requestedDbuvM, basis: 'deemed' });
    state = 'deemed';
  }
  for (const { outcome, date, agreedDbuvM = requestedDbuvM } of replies) {
    if (outcome === 'agreed') {
      levels.push({ from: date, levelDbuvM: agreedDbuvM, basis: 'agreed' });
      state = 'agreed';
    } else if (levels.length === 0) {
      state = 'refused';
    } else if (state === 'deemed' && periods && isInTimeByReminder(periods, date)) {
      state = 'disputed';
    }
  }
  return { channel, state, requestedDbuvM, levels, replied };
}

export function standingsOf(request: Case<RequestEntry>, arrangement: Arrangement, today: string): Standing[] {
  const periods = periodsOf(request, arrangement, today);
  return channelsOf(request.opening).map((channel) => standingOf(request, channel, periods, today));
}
