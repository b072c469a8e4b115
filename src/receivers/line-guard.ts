import { Transform, type TransformCallback } from 'node:stream';
import type { RejectCause } from './driver.js';

const LF = 0x0a;
const NOTHING: Buffer = Buffer.alloc(0);

/**
 * Passes on only whole lines of bounded length, because the readline parser buffers without bound and flushes
 * a partial line at the end. Of a longer line it keeps the end, where a good sentence may follow noise.
 */
export class LineGuard extends Transform {
  private readonly maxLineBytes: number;
  private readonly reject: (cause: RejectCause) => void;
  private unfinished = NOTHING;
  private lineCounted = false;

  /** `maxLineBytes` includes the line ending. */
  constructor(maxLineBytes: number, reject: (cause: RejectCause) => void) {
    super();
    this.maxLineBytes = maxLineBytes;
    this.reject = reject;
  }

  override _transform(chunk: Buffer, _encoding: BufferEncoding, done: TransformCallback): void {
    const bytes = this.unfinished.length > 0 ? Buffer.concat([this.unfinished, chunk]) : chunk;
    let passFrom = 0;
    let lineStart = 0;
    while (lineStart < bytes.length) {
      // One search clears every line that ends within the limit, so the cost is not paid line by line.
      const lastEnd = bytes.lastIndexOf(LF, lineStart + this.maxLineBytes - 1);
      if (lastEnd >= lineStart) {
        lineStart = lastEnd + 1;
        this.lineCounted = false;
        continue;
      }
      if (bytes.length - lineStart < this.maxLineBytes) break;

      if (lineStart > passFrom) this.push(bytes.subarray(passFrom, lineStart));
      if (!this.lineCounted) this.reject('too-long');
      this.lineCounted = true;
      const end = bytes.indexOf(LF, lineStart);
      lineStart = (end === -1 ? bytes.length : end) + 1 - this.maxLineBytes;
      passFrom = lineStart;
    }
    // A copy, so that a few bytes do not keep a large chunk alive.
    this.unfinished = lineStart < bytes.length ? Buffer.from(bytes.subarray(lineStart)) : NOTHING;
    if (lineStart > passFrom) this.push(bytes.subarray(passFrom, lineStart));
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (this.unfinished.length > 0 && !this.lineCounted) this.reject('partial');
    done(error);
  }
}
