import type { Commands } from './protocol.js';

/** No signal climbs by exactly one for so many bytes. */
const COUNTER_RUN = 32;
const AFTER_MARKER_MS = 20;
/** A server that shows no counter in this much of its stream is taken to have no test mode. */
const PROBE_MS = 1000;
/** A server that has shown a counter before gets this much longer. */
const OVERDUE_MS = 4000;
/** For the command to travel, the tuner to lock and the block being filled to pass. */
const UNMARKED_SETTLE_MS = 300;

type Phase = 'awaiting-marker' | 'in-marker' | 'settling' | 'tuned';

/**
 * Finds where in the stream a retune took effect, which rtl_tcp does not say and may be any number of queued blocks on.
 *
 * In test mode the dongle sends a counter in place of samples, and the server carries out commands in order. So the
 * frequency is changed while the counter runs, and whatever follows the counter is from the new tuning. With a server
 * that ignores test mode, all that the clock says may be queued is dropped, and a settling time after it.
 */
export class Retuner {
  private phase: Phase = 'tuned';
  private markers: 'unknown' | 'seen' | 'absent' = 'unknown';
  private centreHz = 0;
  private bytesToDrop = 0;
  private previousByte = 0;
  private run = 0;

  constructor(
    private readonly bytesPerMs: number,
    private readonly send: (commands: Commands) => void,
  ) {}

  retune(centreHz: number, lagMs: number): void {
    this.centreHz = centreHz;
    if (this.markers === 'absent') {
      this.send({ centreHz });
      this.enter('settling', lagMs + UNMARKED_SETTLE_MS);
    } else {
      this.send({ testMode: 1 });
      this.enter('awaiting-marker', lagMs + PROBE_MS);
    }
  }

  /** True if the whole chunk is from the tuning last asked for. False also voids the unfinished dwell. */
  admits(chunk: Uint8Array): boolean {
    const counting = this.holdsCounter(chunk);
    if (counting) {
      this.markers = 'seen';
      if (this.phase !== 'in-marker') this.send({ centreHz: this.centreHz, testMode: 0 });
      this.enter('in-marker', AFTER_MARKER_MS);
      return false;
    }
    if (this.phase === 'tuned') return true;
    this.bytesToDrop -= chunk.length;
    if (this.bytesToDrop > 0) return false;
    if (this.phase !== 'awaiting-marker') {
      this.phase = 'tuned';
    } else if (this.markers === 'unknown') {
      // The first frequency went out with the settings. Test mode stays on, so a server that was only slow shows itself.
      this.markers = 'absent';
      this.phase = 'tuned';
    } else if (this.bytesToDrop < -OVERDUE_MS * this.bytesPerMs) {
      throw new Error('the dongle no longer obeys commands; if reconnecting does not help, restart rtl_tcp');
    }
    return false;
  }

  private enter(phase: Phase, dropMs: number): void {
    this.phase = phase;
    this.bytesToDrop = dropMs * this.bytesPerMs;
  }

  private holdsCounter(chunk: Uint8Array): boolean {
    // A counter that nobody is waiting for goes on until it is stopped, so a glance at each chunk finds it.
    const from = this.phase === 'tuned' ? Math.max(0, chunk.length - 2 * COUNTER_RUN) : 0;
    let { run, previousByte } = this;
    let found = false;
    for (let at = from; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      run = byte === ((previousByte + 1) & 0xff) ? run + 1 : 0;
      previousByte = byte;
      if (run >= COUNTER_RUN) found = true;
    }
    this.run = run;
    this.previousByte = previousByte;
    return found;
  }
}
