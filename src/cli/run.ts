import { loadStation } from '../station/config/load.js';
import { Daemon } from '../station/daemon.js';
import { inspectStation } from '../station/inspect.js';
import { createLog } from './log.js';
import { stopRequested } from './terminal.js';

export async function run({ config }: { config: string }): Promise<void> {
  const stopping = stopRequested();
  const station = loadStation(config);
  const log = createLog('info');
  for (const warning of inspectStation(station, Date.now()).warnings) log.warn(warning);
  const daemon = new Daemon(station, log);
  log.info({ station: station.config.station.id, dataDir: station.config.dataDir }, 'running');
  await stopping;
  await daemon.stop();
  log.info('stopped');
  // A device that hangs in a read must not keep the process alive.
  process.exit();
}
