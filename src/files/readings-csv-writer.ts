import type { CellIdentity, Reading } from '../assessment/reading.js';
import { textCell } from './csv-cell.js';
import { UNKNOWN_CELL } from './readings-columns.js';

export const READINGS_CSV_HEADER: string = 'time,point,channel,level,unit,overload,bsic,mcc,mnc,lac,cell_id\n';

function identityCells(cell: CellIdentity | undefined): string {
  if (!cell) return ',,,,';
  const cells = [cell.bsic, textCell(cell.mcc ?? ''), textCell(cell.mnc ?? ''), cell.lac, cell.cellId].join(',');
  // With no identity at all, the row would come back as the power of the whole channel.
  return cells === ',,,,' ? `${UNKNOWN_CELL}${cells}` : cells;
}

/** One line, with its line end, that `readReadingsCsv` reads back as the same reading. */
export function readingToCsv({ timeMs, point, channel, level, unit, overload, cell }: Reading): string {
  const time = new Date(timeMs).toISOString();
  const flag = overload === undefined ? '' : Number(overload);
  return `${time},${textCell(point)},${channel},${level ?? ''},${unit},${flag},${identityCells(cell)}\n`;
}
