import { execFileSync } from 'node:child_process';
import { appendFileSync, rmSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { scratch } from './scratch.js';

/** A file system that can really be filled. Suites that use it call `needs('root')`. */
export function smallDisk(megabytes = 32) {
  const { dir, path } = scratch();
  execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${megabytes}m`, 'tmpfs', dir]);
  onTestFinished(() => void execFileSync('umount', ['--lazy', dir]));
  return {
    dir,
    fill() {
      try {
        appendFileSync(path('filler'), Buffer.alloc((megabytes + 1) << 20));
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error;
      }
    },
    free: () => rmSync(path('filler'), { force: true }),
  };
}
