import { clockOf } from '../shared/clock';
import { BLOCK_IDS, type ReportIndex } from '../shared/report-data';
import { byId } from './dom';
import { unpack } from './read-blocks';
import { showMap } from './show-map';
import { showPeriods } from './show-periods';
import { showVehicles } from './show-vehicles';

/** The style sheet hides what needs this script for as long as the root has no `data-state`. */
async function main(): Promise<void> {
  const index = await unpack<ReportIndex>(BLOCK_IDS.index);
  const clock = clockOf(index.timeZone);
  document.documentElement.dataset.state = 'drawing';
  const map = index.mapped.length > 0 ? showMap(index, clock) : undefined;
  const hasVehicles = index.hasAllVehicles || index.listed.length > 0;
  showPeriods(index, clock, hasVehicles ? await showVehicles(index, clock, map) : undefined);
  // A large fleet's tracks take longest, so all else is painted first.
  await new Promise((resolve) => setTimeout(resolve));
  await map?.start();
  document.documentElement.dataset.state = 'ready';
}

main().catch((error: unknown) => {
  delete document.documentElement.dataset.state;
  byId('no-script').textContent = `This browser could not draw the charts, the vehicles and the map. ${String(error)}`;
});
