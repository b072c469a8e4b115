import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Reading } from '../assessment/reading.js';
import { codeOf, fileProblem, InputError } from '../errors.js';
import { READINGS_CSV_HEADER, readingToCsv } from '../files/readings-csv-writer.js';
import { parseTimeArgument } from '../files/time.js';
import { loadStation } from '../station/config/load.js';
import { ALL_TIME, type Period, ReadingsLog } from '../store/readings-log.js';
import { Store, storeError } from '../store/store.js';
import { counted, print, warn } from './terminal.js';

interface ExportFlags {
  config: string;
  from?: string;
  to?: string;
  timezone?: string;
  point?: string[];
  channel?: number;
  undated?: boolean;
  out?: string;
}

function periodOf({ from, to, timezone }: ExportFlags): Period {
  const fromMs = from === undefined ? ALL_TIME.fromMs : parseTimeArgument(from, timezone);
  const toMs = to === undefined ? ALL_TIME.toMs : parseTimeArgument(to, timezone);
  if (fromMs < toMs) return { fromMs, toMs };
  throw new InputError('usage', {
    cause: '--to is not after --from',
    remedy: 'Give the instant at which the period ends',
  });
}

async function write(chunks: Iterable<string>, file: string | undefined): Promise<void> {
  if (file === undefined) {
    for (const chunk of chunks) await print(chunk);
    return;
  }
  try {
    await pipeline(chunks, createWriteStream(file, { flags: 'wx' }));
  } catch (error) {
    const exists = { file, cause: 'the file exists', remedy: 'Remove it or choose another name' };
    throw new InputError('file', codeOf(error) === 'EEXIST' ? exists : fileProblem(file, error));
  }
}

export async function exportReadings(flags: ExportFlags): Promise<void> {
  const { dataDir } = loadStation(flags.config).config;
  const period = periodOf(flags);
  const wanted = ({ point, channel }: Reading): boolean =>
    (flags.point?.includes(point) ?? true) && channel === (flags.channel ?? channel);
  const store = Store.open(dataDir, { mustExist: true });
  const log = new ReadingsLog(store);
  let count = 0;
  function* chunks(): Generator<string> {
    yield READINGS_CSV_HEADER;
    for (const readings of flags.undated ? log.undated() : log.inOrder(log.sources(), period)) {
      const rows = readings.filter(wanted).map(readingToCsv);
      count += rows.length;
      yield rows.join('');
    }
  }
  try {
    await write(chunks(), flags.out);
  } catch (error) {
    throw storeError(dataDir, error);
  } finally {
    store.close();
  }
  if (count === 0) warn('The store has no such readings. Check --from, --to, --point and --channel.');
  else if (flags.out) process.stderr.write(`${counted(count, 'reading')} written\n`);
}
