import { closeSync, openSync, writeSync } from 'node:fs';
import { SeededRandom } from '../../src/simulator/random.js';
import { CHANNELS, START_MS } from './station.js';

/** Two points at a sweep a second, each row with its own time and a level scattered around -110 dBm. */
export function writeReadingsFile(file: string, rows: number): void {
  const random = new SeededRandom(1);
  const rowsPerSecond = 2 * CHANNELS.length;
  const fd = openSync(file, 'w');
  let text = 'time,point,channel,level,unit\n';
  for (let row = 0; row < rows; row++) {
    const time = new Date(START_MS + Math.floor((row * 1000) / rowsPerSecond)).toISOString();
    const channel = CHANNELS[(row >> 1) % CHANNELS.length]?.channel;
    text += `${time},${row % 2 ? 'south' : 'north'},${channel},${(-110 + 4 * random.normal()).toFixed(2)},dBm\n`;
    if (text.length > 1 << 16) {
      writeSync(fd, text);
      text = '';
    }
  }
  writeSync(fd, text);
  closeSync(fd);
}
