import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { beforeEach } from 'vitest';

export function findProgram(name) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

const present = (name) =>
  name === 'root'
    ? process.getuid?.() === 0
    : name === 'REFERENCE_DATA'
      ? existsSync(process.env.REFERENCE_DATA ?? '')
      : findProgram(name) !== undefined;

/** Skips the tests of this suite unless the named programs (or REFERENCE_DATA, or root) are there. In CI it fails them. */
export function needs(...names) {
  const missing = names.filter((name) => !present(name));
  beforeEach((context) => {
    if (missing.length === 0) return;
    const message = `needs ${missing.join(' and ')}, not found on this machine`;
    if (process.env.CI) throw new Error(message);
    console.warn(`skipped "${context.task.name}": ${message}`);
    context.skip(message);
  });
}
