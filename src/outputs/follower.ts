import type { Logger } from 'pino';
import { messageOf, printable } from '../errors.js';
import { QuietLog } from '../quiet-log.js';
import type { RecordKind, StoredRecord } from '../store/record.js';
import type { Store } from '../store/store.js';

const FIRST_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 5000;
/** Another process, such as an import, commits without telling this one. */
const POLL_MS = 1000;

/** One stream of records to one output, with a cursor of its own. */
export interface Lane {
  name: string;
  /** All kinds if absent. */
  kind?: RecordKind;
  maxRecords: number;
  /** Resolves when the server has acknowledged them all. */
  send(records: StoredRecord[]): Promise<void>;
}

export interface Output {
  name: string;
  /** Most urgent first. A lane is served only when those before it are empty. */
  lanes: readonly Lane[];
  /** Whether sending is worth a try. */
  ready(): boolean;
  /** Called whenever every lane is empty. */
  idle?(): Promise<void>;
}

export interface OutputHealth {
  /** Records that the server has not acknowledged. */
  backlog: number;
  lastError: string | null;
}

export function cursorKey(output: string, lane: string): string {
  return `cursor/${output}/${lane}`;
}

/** Delivers the store to one output: at least once, in order within each lane, a bounded batch at a time. */
export class Follower {
  private readonly store: Store;
  private readonly output: Output;
  private readonly log: QuietLog;
  private readonly cursors = new Map<Lane, number>();
  private lastError: string | null = null;
  private finishing = false;
  private stopped = false;
  private wake: (() => void) | null = null;
  private wakeOnCommit = false;
  private running: Promise<void> | undefined;

  constructor(store: Store, output: Output, log: Logger) {
    this.store = store;
    this.output = output;
    this.log = new QuietLog(log);
    for (const lane of output.lanes) this.cursors.set(lane, store.getState(cursorKey(output.name, lane.name)) ?? 0);
  }

  start(): void {
    const unsubscribe = this.store.onCommit(() => this.wakeOnCommit && this.wake?.());
    this.running = this.run().finally(unsubscribe);
  }

  /** Try now, without waiting out a back-off. */
  nudge(): void {
    this.wake?.();
  }

  /** Sends what is left for as long as that works, up to a deadline. The rest stays in the store. */
  async stop(deadlineMs: number): Promise<void> {
    this.finishing = true;
    this.nudge();
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([this.running, new Promise((resolve) => (timer = setTimeout(resolve, deadlineMs)))]);
    clearTimeout(timer);
    this.stopped = true;
  }

  health(): OutputHealth {
    let backlog = 0;
    for (const [{ kind }, cursor] of this.cursors) backlog += this.store.countAfter(cursor, kind);
    return { backlog, lastError: this.lastError };
  }

  private async run(): Promise<void> {
    let backoffMs = FIRST_BACKOFF_MS;
    while (!this.stopped) {
      try {
        if (this.output.ready() && (await this.sendNext())) {
          backoffMs = FIRST_BACKOFF_MS;
          continue;
        }
        if (this.finishing) return;
        await this.pause(POLL_MS, true);
      } catch (error) {
        if (this.finishing) return;
        this.lastError = printable(messageOf(error));
        this.log.write('warn', 'send', `delivery failed, and will be tried again: ${this.lastError}`);
        await this.pause(backoffMs, false);
        backoffMs = Math.min(2 * backoffMs, MAX_BACKOFF_MS);
      }
    }
  }

  private async sendNext(): Promise<boolean> {
    for (const [lane, cursor] of this.cursors) {
      const records = this.store.after(cursor, lane.maxRecords, lane.kind);
      const last = records.at(-1);
      if (!last) continue;
      await lane.send(records);
      this.lastError = null;
      this.advance(lane, last.seq);
      return true;
    }
    await this.output.idle?.();
    return false;
  }

  private advance(lane: Lane, seq: number): void {
    this.cursors.set(lane, seq);
    if (this.stopped) return;
    try {
      this.store.setState(cursorKey(this.output.name, lane.name), seq);
    } catch (error) {
      // Delivery goes on with a full disk. At worst a restart sends some records again.
      this.log.write('warn', 'cursor', `the delivery position could not be saved: ${messageOf(error)}`);
    }
  }

  private pause(durationMs: number, wakeOnCommit: boolean): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, durationMs);
      this.wakeOnCommit = wakeOnCommit;
      this.wake = (): void => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
