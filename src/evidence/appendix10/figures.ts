/** How figures are written, so that the PDF and the e-mail agree to the digit. */
import type { Position } from '../../geo/geodesy.js';
import type { Period } from '../../store/readings-log.js';

export const ABSENT = '–';

export function tenths(value: number | null): string {
  return value === null ? ABSENT : value.toFixed(1).replace(/^-(0\.0)$/, '$1');
}

export function field(valueDbuvM: number | null): string {
  return valueDbuvM === null ? 'none' : `${tenths(valueDbuvM)} dBµV/m`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** In UTC, with milliseconds only where there are any. */
export function instant(timeMs: number): string {
  return new Date(timeMs)
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z$/, '');
}

export function toTheSecond(timeMs: number): string {
  return instant(1000 * Math.floor(timeMs / 1000));
}

export function periodText({ fromMs, toMs }: Period): string {
  return `${instant(fromMs)} to ${instant(toMs)} UTC`;
}

export function duration(seconds: number): string {
  if (seconds < 60) return `${Number(seconds.toFixed(1))} s`;
  const whole = Math.round(seconds);
  const parts = { d: whole / 86_400, h: (whole / 3600) % 24, min: (whole / 60) % 60, s: whole % 60 };
  return Object.entries(parts)
    .flatMap(([unit, count]) => (count >= 1 ? `${Math.floor(count)} ${unit}` : []))
    .join(' ');
}

export function lengthOf({ fromMs, toMs }: Period): string {
  return duration((toMs - fromMs) / 1000);
}

export function coordinates({ lat, lon }: Position): string {
  return `${Math.abs(lat).toFixed(6)}° ${lat < 0 ? 'S' : 'N'}, ${Math.abs(lon).toFixed(6)}° ${lon < 0 ? 'W' : 'E'}`;
}

/** Control characters have no glyph, and the overrides of direction could reorder what a reader sees. */
export function printable(text: string): string {
  return text
    .normalize('NFC')
    .replace(/\r\n?/g, '\n')
    .replace(/(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, ' ');
}
