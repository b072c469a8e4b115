/** An IQ recording as runs of bytes, whichever way it was described. */
import { closeSync, openSync, readSync } from 'node:fs';
import { fileProblem, InputError } from '../errors.js';
import { fileLabel } from '../files/text.js';
import type { SampleFormat } from './types.js';

const CHUNK_BYTES = 1 << 18;

export interface ByteRange {
  from: number;
  /** Infinite for a stream, which is read to its end. */
  to: number;
}

/** Samples with no retune or gap among them. Headers may split them into several ranges. */
export interface Run {
  centreHz: number;
  ranges: ByteRange[];
}

export interface Recording {
  /** `-` for standard input. */
  dataFile: string;
  format: SampleFormat;
  sampleRateHz: number;
  runs: Run[];
}

/** What the user says of a recording. */
export interface StatedSettings {
  format?: SampleFormat;
  sampleRateHz?: number;
  centreHz?: number;
}

function* fileChunks(path: string, ranges: readonly ByteRange[]): Generator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  const descriptor = openSync(path, 'r');
  try {
    for (const { from, to } of ranges) {
      for (let at = from; at < to; ) {
        // A pipe has no positions.
        const count = readSync(descriptor, buffer, 0, Math.min(CHUNK_BYTES, to - at), Number.isFinite(to) ? at : null);
        if (count === 0) break;
        at += count;
        yield buffer.subarray(0, count);
      }
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Each chunk may be overwritten by the next. */
export async function* chunksOf({ dataFile }: Recording, { ranges }: Run): AsyncGenerator<Uint8Array> {
  try {
    yield* dataFile === '-' ? process.stdin : fileChunks(dataFile, ranges);
  } catch (error) {
    throw new InputError('file', fileProblem(fileLabel(dataFile), error));
  }
}

export function bytesIn(runs: readonly Run[]): number {
  return runs.flatMap(({ ranges }) => ranges).reduce((sum, { from, to }) => sum + to - from, 0);
}
