import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const shipped = (name) => fileURLToPath(new URL(`../../systemd/${name}`, import.meta.url));
export const UNIT = shipped('gsmr-monitor.service');

/** The value of each line of the unit that sets this key. */
export function setting(key) {
  const lines = readFileSync(UNIT, 'utf8').split('\n');
  return lines.filter((line) => line.startsWith(`${key}=`)).map((line) => line.slice(key.length + 1));
}
