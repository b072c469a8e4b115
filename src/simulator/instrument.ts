import type { Spectrum } from './spectrum.js';

/** An instrument at the level of its bytes. Faults of the line are added by whatever carries them. */
export interface SimulatedInstrument {
  spectrum: Spectrum;
  /** A host has connected. Everything that the instrument says goes to `send`. */
  connect(send: (bytes: Buffer) => void): void;
  /** From the host, split anywhere. */
  receive(bytes: Buffer): void;
  /** Breaks off in the middle of its next sweep or reply, and comes back with its power-on settings. */
  restartMidSweep(): void;
  /** The host has gone. Stops every timer. */
  disconnect(): void;
}
