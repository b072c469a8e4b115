import { setTimeout as sleep } from 'node:timers/promises';
import type { MeasuredChannel } from '../arrangement/arrangement.js';
import { type Calibration, fieldOffsetDb } from '../assessment/calibration.js';
import { describeCell } from '../assessment/cells.js';
import type { CellIdentity, LevelUnit, Measurement } from '../assessment/reading.js';
import { cellKey } from '../assessment/samples.js';
import { median, toTenth } from '../assessment/statistics.js';
import { InputError, printable } from '../errors.js';
import { recogniseInstrument } from '../receivers/discover.js';
import { type ReceiverConfig, receiverSchema } from '../receivers/registry.js';
import { type ReceiverHealth, Supervisor } from '../receivers/supervisor.js';
import { loadArrangement, loadStation } from '../station/config/load.js';
import { localPoint } from './local-point.js';
import { createLog } from './log.js';
import { probePorts } from './probe-ports.js';
import { counted, EXIT_FAILED, print, printJson, stopRequested, table, tenths } from './terminal.js';

const REFRESH_MS = 1000;
/** The median shown is of the latest levels, so that it follows an antenna as it is turned. */
const LEVELS_SHOWN = 10;

interface ProbeFlags {
  port?: string;
  driver?: string;
  baudRate?: number;
  config?: string;
  point?: string;
  seconds: number;
  json?: boolean;
}

interface Target {
  receiver: ReceiverConfig;
  channels: readonly MeasuredChannel[];
  calibration?: Calibration;
}

interface Heard {
  samples: number;
  overloaded: number;
  unit: LevelUnit;
  levels: number[];
  cells: Map<string, CellIdentity>;
}

interface ChannelRow {
  channel: number;
  frequencyMhz: number;
  samples: number;
  overloaded: number;
  level: number | null;
  unit: LevelUnit;
  fieldDbuvM: number | null;
  cells: CellIdentity[];
}

function receiverOn(port: string | undefined, driver: string, baudRate: number | undefined): ReceiverConfig {
  const keys = Object.entries({ driver, port, baudRate }).filter(([, value]) => value !== undefined);
  const { data, error } = receiverSchema.safeParse(Object.fromEntries(keys));
  if (data) return data;
  const causes = error.issues.map(({ path, message }) => `${path.join('.') || driver}: ${message}`);
  throw new InputError('usage', { cause: causes.join('; '), remedy: 'Correct --port or --driver, or use --config' });
}

function targetOf({ port, driver, baudRate, config, point: id }: ProbeFlags): Target {
  if (id !== undefined && config === undefined) {
    throw new InputError('usage', { cause: '--point names a point of a station file', remedy: 'Add --config' });
  }
  const station = config === undefined ? undefined : loadStation(config);
  const { channels } = station?.rules.arrangement ?? loadArrangement();
  if (!station || port !== undefined || driver !== undefined) {
    const calibration = station?.config.points.find((point) => point.id === id)?.calibration;
    return { receiver: receiverOn(port, driver ?? 'pgsmr', baudRate), channels, calibration };
  }
  const {
    id: chosen,
    receiver,
    calibration,
  } = localPoint(station, id ?? station.config.points.find((point) => point.receiver)?.id);
  if (id === undefined) process.stderr.write(`Probing point ${chosen}; --point chooses another.\n`);
  return { receiver, channels, calibration };
}

function note(heard: Map<number, Heard>, { channel, level, unit, overload, cell }: Measurement): void {
  const entry: Heard = heard.get(channel) ?? { samples: 0, overloaded: 0, unit, levels: [], cells: new Map() };
  heard.set(channel, entry);
  if (cell) {
    entry.cells.set(cellKey(cell), cell);
    return;
  }
  entry.samples++;
  if (overload) entry.overloaded++;
  entry.levels = [...(entry.unit === unit ? entry.levels : []), level].slice(-LEVELS_SHOWN);
  entry.unit = unit;
}

function rowsOf({ channels, calibration }: Target, heard: Map<number, Heard>): ChannelRow[] {
  return channels.flatMap(({ channel, downlinkMhz }) => {
    const entry = heard.get(channel);
    if (!entry) return [];
    const { samples, overloaded, unit } = entry;
    const level = median(entry.levels);
    const offsetDb = calibration ? fieldOffsetDb(calibration, unit, downlinkMhz) : null;
    const fieldDbuvM = level === null || offsetDb === null ? null : toTenth(level + offsetDb);
    return {
      channel,
      frequencyMhz: downlinkMhz,
      samples,
      overloaded,
      level: toTenth(level),
      unit,
      fieldDbuvM,
      cells: [...entry.cells.values()],
    };
  });
}

function describe(health: ReceiverHealth, rows: readonly ChannelRow[]): string {
  const pairs = (values: object): string =>
    Object.entries(values)
      .map(([key, value]) => `${key} ${value}`)
      .join(', ');
  const levels = table(
    ['Channel', 'MHz>', 'Level>', 'Unit', 'dBµV/m>', 'Readings>', 'Overloaded>', 'Cells'],
    rows.map((row) => [
      String(row.channel),
      row.frequencyMhz.toFixed(1),
      tenths(row.level),
      row.unit,
      tenths(row.fieldDbuvM),
      String(row.samples),
      String(row.overloaded),
      row.cells.map(describeCell).join('; '),
    ]),
  );
  const identity = printable(`Receiver: ${pairs(health.info ?? { driver: health.driver })}`);
  return `${identity}\n${rows.length > 0 ? levels : ''}${counted(health.readings, 'reading')}; rejected: ${pairs(health.rejected) || 'nothing'}\n`;
}

async function watch(target: Target, flags: ProbeFlags): Promise<{ health: ReceiverHealth; rows: ChannelRow[] }> {
  const heard = new Map<number, Heard>();
  const supervisor = new Supervisor(target.receiver, {
    channels: target.channels,
    log: createLog('silent'),
    onMeasurement: (measurement) => note(heard, measurement),
    onInfo: () => {},
  });
  const live = process.stdout.isTTY && !flags.json;
  let shownLines = 0;
  const replaceWith = (text: string): Promise<void> => {
    const erase = shownLines > 0 ? `\x1b[${shownLines}A\x1b[J` : '';
    shownLines = text.split('\n').length - 1;
    return print(erase + text);
  };
  supervisor.start();
  const refresh = (): void => void replaceWith(describe(supervisor.health(), rowsOf(target, heard)));
  const timer = live ? setInterval(refresh, REFRESH_MS) : undefined;
  await Promise.race([stopRequested(), sleep(flags.seconds * 1000, undefined, { ref: false })]);
  clearInterval(timer);
  const health = supervisor.health();
  await supervisor.stop();
  await replaceWith('');
  return { health, rows: rowsOf(target, heard) };
}

export async function probe(flags: ProbeFlags): Promise<void> {
  const { port, driver, config, point, baudRate } = flags;
  if ([port, driver, config, point].every((flag) => flag === undefined)) return probePorts(flags.json);
  const target = targetOf(flags);
  let { health, rows } = await watch(target, flags);
  // Listening comes first, so that nothing is written to a receiver that speaks unasked.
  if (health.readings === 0 && port !== undefined && driver === undefined) {
    const found = await recogniseInstrument(port, baudRate).catch(() => null);
    if (found) {
      process.stderr.write(`Found an instrument for --driver ${found.info.driver}.\n`);
      ({ health, rows } = await watch(
        { ...target, receiver: receiverOn(port, found.info.driver, found.baudRate) },
        flags,
      ));
    }
  }
  await (flags.json ? printJson({ receiver: health, channels: rows }) : print(describe(health, rows)));
  if (health.readings > 0) return;
  const cause = health.lastError ?? `nothing valid arrived in ${flags.seconds} s`;
  process.stderr.write(
    `error: no readings: ${cause}. Check the port, the baud rate, and that no daemon holds the device.\n`,
  );
  process.exitCode = EXIT_FAILED;
}
