/** What the log holds. A case is one request or one complaint, named by its reference. */
import type { Assignment } from '../prediction/types.js';
import type { ComplaintStep } from './article15.js';

export interface RequestedCarrier {
  assignment: Assignment;
  /** The highest field on the limit line. */
  predictedDbuvM: number;
  /** The party whose figure that is: a T12 notice itself carries none. */
  predictedBy: string;
}

interface Dated {
  reference: string;
  date: string;
  note?: string;
}

interface Opening extends Dated {
  arrangement: string;
  from: string;
  to: string;
}

export interface RequestEntry extends Opening {
  type: 'request';
  /** `date` is the day of sending for a request of ours, and the day of receipt for the neighbour's. */
  direction: 'sent' | 'received';
  carriers: RequestedCarrier[];
}

export interface ComplaintEntry extends Opening {
  type: 'complaint';
  channel: number;
}

export interface ReplyEntry extends Dated {
  type: 'reply';
  outcome: 'agreed' | 'refused';
  /** Absent in an agreement to the level that was requested. */
  agreedDbuvM?: number;
  /** Absent in a reply on every channel of the request. */
  channel?: number;
}

export interface StepEntry extends Dated {
  type: 'step';
  step: ComplaintStep;
}

export interface PlainEntry extends Dated {
  type: 'receipt' | 'reminder' | 'close';
}

export type Entry = RequestEntry | ComplaintEntry | ReplyEntry | StepEntry | PlainEntry;

/** The payload of a `coordination` record. With both `entry` and `voids` it is a correction. */
export interface Payload {
  version: 1;
  entry?: Entry;
  voids?: { number: number; reason: string };
}

/** An entry is numbered by its place among the `coordination` records, from 1. */
export type Numbered<Kind extends Entry = Entry> = Kind & { number: number };

export interface Case<Kind extends RequestEntry | ComplaintEntry = RequestEntry | ComplaintEntry> {
  opening: Numbered<Kind>;
  /** By date. */
  events: Numbered[];
}

export function isRequest(found: Case): found is Case<RequestEntry> {
  return found.opening.type === 'request';
}

export function isComplaint(found: Case): found is Case<ComplaintEntry> {
  return found.opening.type === 'complaint';
}

export function channelsOf(request: RequestEntry): number[] {
  return [...new Set(request.carriers.map(({ assignment }) => assignment.channel))].sort((a, b) => a - b);
}

export function isReference(text: string): boolean {
  return /^[^\p{C}\p{Zl}\p{Zp}]{1,64}$/u.test(text);
}
