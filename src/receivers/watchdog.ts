const GRACE_MS = 100;

/** Calls back once when it has not been fed for a while. It uses the monotonic clock, so setting the time is safe. */
export class Watchdog {
  private readonly limitMs: number;
  private readonly onSilence: () => void;
  private fedAtMs = performance.now();
  private timer: NodeJS.Timeout;

  constructor(limitMs: number, onSilence: () => void) {
    this.limitMs = limitMs;
    this.onSilence = onSilence;
    this.timer = setTimeout(() => this.check(false), limitMs);
  }

  /** Only notes the time: restarting a timer for every reading would cost more than parsing it. */
  feed(nowMs: number): void {
    this.fedAtMs = nowMs;
  }

  cancel(): void {
    clearTimeout(this.timer);
  }

  private check(overdueBefore: boolean): void {
    const leftMs = this.fedAtMs + this.limitMs - performance.now();
    if (leftMs > 0) this.timer = setTimeout(() => this.check(false), leftMs);
    else if (overdueBefore) this.onSilence();
    // If this process was the one that stalled, readings are waiting to be read, and closing would lose them.
    else this.timer = setTimeout(() => this.check(true), GRACE_MS);
  }
}
