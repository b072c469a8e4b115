/** What the three sweep tools' drivers share: from a running program's rows to measurements. */
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { z } from 'zod';
import type { ReceiverInfo } from '../../assessment/reading.js';
import { Refusal } from '../../files/refusal.js';
import { MAX_LINE_BYTES } from '../../files/text.js';
import { TimeParser } from '../../files/time.js';
import { SweepAssembler } from '../../sweeps/assembler.js';
import { StaleRows } from '../../sweeps/stale-rows.js';
import { levelsDbOf, parseRow, type SweepFormat, splitCells } from '../../sweeps/sweep-row.js';
import { withChildProcess } from '../child-process.js';
import type { DriverContext } from '../driver.js';
import { LineGuard } from '../line-guard.js';

const NOT_TEXT = /[^\x20-\x7e\r]/;

/** One argument of a program. */
export const argumentField = z.string().regex(/^\P{Cc}+$/u, 'must be text on one line');
export const ppmField = z.number().int().min(-1000).max(1000).default(0);

export interface ToolRun {
  format: SweepFormat;
  command: string;
  args: string[];
  /** What was asked for, until the tool says otherwise. */
  settings: Omit<ReceiverInfo, 'driver'>;
  /** Returns what a line of stderr says of the device. It throws if the line discredits the rows. */
  readStderr?: (line: string) => Partial<ReceiverInfo> | undefined;
}

function rowReader(format: SweepFormat, context: DriverContext, assembler: SweepAssembler): (line: string) => void {
  const stale = new StaleRows();
  return (line) => {
    if (line.trim() === '') return;
    if (NOT_TEXT.test(line)) return context.reject('noise');
    const row = parseRow(splitCells(line));
    if (row instanceof Refusal) return context.reject('malformed');
    if (row.format !== format) return context.fault(`a row laid out as ${row.format} writes it; check \`command\``);
    if (assembler.touchesBand(row)) {
      if (stale.repeats(row)) {
        context.reject('repeated');
        throw new Error(
          'rtl_power repeats its rows, so the dongle has stopped delivering samples; check its cable and power',
        );
      }
      if (levelsDbOf(row).some(Number.isNaN)) context.reject('malformed');
    }
    const refusal = assembler.push(row);
    if (refusal?.scope === 'file') throw new Error(refusal.cause);
    if (refusal) context.reject('malformed');
  };
}

/** The sweep in progress when a tool ends is dropped: it may be what the tool died of. */
export function runTool(
  { format, command, args, settings, readStderr }: ToolRun,
  context: DriverContext,
): Promise<void> {
  const known = { ...settings };
  let trusted = true;
  const assembler = new SweepAssembler(format, context.channels, new TimeParser('UTC'), ({ powers, info }) => {
    context.info({ ...info, ...known });
    for (const { channel, levelDb } of powers) context.measurement({ channel, level: levelDb, unit: 'dBFS' });
  });
  const readRow = rowReader(format, context, assembler);
  const rows = new Writable({
    write(block: Buffer, _encoding: BufferEncoding, done: (error?: Error) => void): void {
      // The two pipes are read in no fixed order, and what stderr said of these rows must come first.
      setImmediate(() => {
        try {
          if (trusted) for (const line of block.toString('latin1').split('\n')) readRow(line);
          done();
        } catch (error) {
          done(error as Error);
        }
      });
    },
  });
  const onStderr = (line: string): void => {
    try {
      Object.assign(known, readStderr?.(line));
    } catch (error) {
      trusted = false;
      throw error;
    }
  };
  const guard = new LineGuard(MAX_LINE_BYTES, (cause) => context.reject(cause));
  return withChildProcess(command, args, context, (stdout) => pipeline(stdout, guard, rows), { onStderr });
}
