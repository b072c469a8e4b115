/** Lets the real rtl_power, rtl_tcp and rtl_sdr run on a stand-in for librtlsdr, which is built from the reference data. */
import { execFileSync } from 'node:child_process';
import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from './needs.js';
import { scratch } from './scratch.js';

/** For `needs`, together with the programs that the suite runs. */
export const DONGLE_NEEDS = ['REFERENCE_DATA', 'gcc'];

const LIBRARY = 'librtlsdr.so.0';
let built;

function library() {
  if (built) return built;
  const source = join(process.env.REFERENCE_DATA ?? '', 'tools', 'fake-rtlsdr', 'fake-rtlsdr.c');
  const output = scratch().path(LIBRARY);
  const flags = ['-O2', '-shared', '-fPIC', `-Wl,-soname,${LIBRARY}`];
  execFileSync('gcc', [...flags, '-o', output, source, '-lm', '-lpthread', '-ldl']);
  built = readFileSync(output);
  return built;
}

/**
 * One dongle that lasts for one test. A program finds it through `env`, or by being started as `command(name)`.
 * `scene` replaces what the dongle hears and what is wrong with it, also while a program runs.
 */
export function fakeDongle(firstScene = '') {
  const folder = scratch();
  folder.write(LIBRARY, library(), 0o755);
  const scene = (text) => renameSync(folder.write('scene.new', `${text}\n`), folder.path('scene.txt'));
  scene(firstScene);
  return {
    dir: folder.dir,
    env: { LD_LIBRARY_PATH: folder.dir },
    scene,
    /** A script that runs the program on this dongle, so that each point of one station can have its own. */
    command: (name) =>
      folder.write(name, `#!/bin/sh\nLD_LIBRARY_PATH='${folder.dir}' exec '${findProgram(name)}' "$@"\n`, 0o755),
  };
}
