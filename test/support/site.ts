import { cli, startCli } from './cli.js';
import { pty } from './pty.js';
import { pointsOn, stationFile } from './station.js';

export const ALERT = 'gsmr/test/alert/all/960';
export const VERDICT = 'gsmr/test/assessment/all/960';
export const STATUS = 'gsmr/test/status';
export const HEALTH = 'gsmr/test/health';
/** 30 and 10 dBµV/m. */
export const [LOUD, QUIET] = [-95, -115];

/** A station with two serial receivers and windows of a second. */
export async function site(mqtt, { plugged = true, receiver = {}, ...keys } = {}) {
  const ports = [await pty({ plugged }), await pty({ plugged })];
  const points = pointsOn(
    ports.map(({ path }) => path),
    receiver,
  );
  const station = stationFile({ assessment: { windowSeconds: 1, minSamples: 3 }, points, mqtt, ...keys });
  return { ...station, points, ports, run: (env = {}) => startCli(['run', '--config', station.file], { env }) };
}

/** The stored readings, as rows of cells. */
export async function exported(file, ...flags) {
  const { stdout } = await cli(['export', '--config', file, ...flags]);
  return stdout
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));
}
