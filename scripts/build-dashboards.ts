/** Writes the Grafana dashboards: `npx tsx scripts/build-dashboards.ts [FOLDER]`. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fleetDashboard } from './grafana/fleet.js';
import { stationDashboard } from './grafana/station.js';

const folder = process.argv[2] ?? fileURLToPath(new URL('../config/grafana/dashboards', import.meta.url));
for (const [name, builder] of Object.entries({ station: stationDashboard(), fleet: fleetDashboard() })) {
  const dashboard = builder.build();
  // Links to a panel and Grafana's own bookkeeping go by id.
  const panels = dashboard.panels?.map((panel, index) => ({ ...panel, id: index + 1 }));
  writeFileSync(join(folder, `${name}.json`), `${JSON.stringify({ ...dashboard, panels }, null, 2)}\n`);
}
