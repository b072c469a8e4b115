import { realpathSync } from 'node:fs';
import type { Reading } from '../assessment/reading.js';
import { formatProblem, InputError, type Problem } from '../errors.js';
import { readReadingsCsv } from '../files/readings-csv.js';
import { setupsOf } from '../station/assess.js';
import type { Station } from '../station/config/load.js';
import type { PointSetup } from '../store/readings-log.js';
import { Progress, warn } from './terminal.js';

export interface FileFlags {
  config: string;
  timezone?: string;
  encoding?: string;
  skipBadRows?: boolean;
  json?: boolean;
}

export interface FileSink {
  begin?(file: string): void;
  add(reading: Reading, setup: PointSetup): void;
}

export interface FileResult {
  file: string;
  readings: number;
  badRows: number;
}

/** A file named twice would count its readings twice. */
function distinct(files: readonly string[]): string[] {
  const byPath = new Map<string, string>();
  for (const file of files) {
    let path = file;
    try {
      path = realpathSync(file);
    } catch {
      // Reading it will name the cause.
    }
    if (byPath.has(path)) warn(`${file} is named twice, and is read once.`);
    else byPath.set(path, file);
  }
  return [...byPath.values()];
}

/** Streams every file into `sink`. If any is bad, throws after the last with the problems of all. */
export async function readFiles(
  station: Station,
  files: readonly string[],
  { timezone, encoding, skipBadRows }: FileFlags,
  sink: FileSink,
): Promise<FileResult[]> {
  const setups = setupsOf(station);
  const report = (problem: Problem): void => warn(formatProblem(problem));
  const progress = new Progress();
  const results: FileResult[] = [];
  const problems: Problem[] = [];
  for (const file of distinct(files)) {
    sink.begin?.(file);
    const options = {
      arrangement: station.rules.arrangement,
      pointIds: [...setups.keys()],
      timezone,
      encoding,
      onBadRow: skipBadRows ? report : undefined,
      onWarning: report,
      onProgress: (bytes: number): void => progress.show(() => `${file}: ${Math.round(bytes / 1e6)} MB read`),
    };
    try {
      const counts = await readReadingsCsv(file, options, (reading) =>
        sink.add(reading, setups.get(reading.point) as PointSetup),
      );
      results.push({ file, ...counts });
    } catch (error) {
      if (!(error instanceof InputError) || error.code !== 'file') throw error;
      problems.push(...error.problems);
    } finally {
      progress.clear();
    }
  }
  if (problems.length > 0) throw new InputError('file', problems);
  return results;
}
