/** What librtlsdr prints of its tuner. Both rtl_power and soapy_power ignore it, and go on printing rows. */

const NOT_LOCKED = /PLL not locked/;
const NOT_TUNED = /no valid PLL|^r82xx_\w+: .*failed|^rtlsdr_demod_\w+ failed/i;

export class TunerLines {
  /** An R820T is set up before it has a frequency, and so fails to lock once at the start. */
  private starting = true;

  /** The tool has printed a row. */
  started(): void {
    this.starting = false;
  }

  /** Throws if the tuner has failed. True for the one line that is usual at the start, which only raises a doubt. */
  doubts(line: string): boolean {
    const unlocked = NOT_LOCKED.test(line);
    if (unlocked && this.starting) {
      this.starting = false;
      return true;
    }
    if (unlocked || NOT_TUNED.test(line)) {
      throw new Error(
        `the tuner does not ${unlocked ? 'lock' : 'retune'} ("${line}"); unplug the dongle and plug it in again, and check its power and cooling`,
      );
    }
    return false;
  }
}

/**
 * Whether the tuner that the line names has mirror images about its tuning, or undefined if it names none.
 * The R820T and R828D do not: they deliver one real signal, and I and Q are computed from it.
 */
export function tunerMirrors(line: string): boolean | undefined {
  return /^(?:Found .+ tuner$|INFO: Using device: )/.test(line) ? !/\bR82[08]/.test(line) : undefined;
}
