import { clockOf } from '../shared/clock';
import { BLOCK_IDS, type ReportIndex } from '../shared/report-data';
import { Chooser, type Painter } from './choice';
import { byId } from './dom';
import { showTrend } from './draw-trend';
import { unpack } from './read-blocks';
import { readDoubts, showDoubts } from './show-doubts';
import { showMap } from './show-map';
import { showNames, showPeriods } from './show-periods';
import { showVehicles } from './show-vehicles';

/** The style sheet hides what needs this script for as long as the root has no `data-state`. */
async function main(): Promise<void> {
  const index = await unpack<ReportIndex>(BLOCK_IDS.index);
  const doubts = await readDoubts(index);
  const clock = clockOf(index.timeZone);
  const chooser = new Chooser(index);
  document.documentElement.dataset.state = 'drawing';
  if (index.names.length > 1) showNames(index, chooser);
  if (doubts.length > 0) showDoubts(index, clock, chooser, doubts);
  showPeriods(index, clock, chooser);
  const painters: Painter[] = [showTrend(index, clock, chooser)];
  if (index.totalled.length > 0 || index.listed.length > 0) painters.push(showVehicles(index, clock, chooser, doubts));
  // A large fleet's tracks take longest, so they come last.
  if (index.mapped.length > 0) painters.push(showMap(index, clock, chooser));
  await chooser.follow(painters, fail);
  document.documentElement.dataset.state = 'ready';
}

function fail(error: unknown): void {
  delete document.documentElement.dataset.state;
  byId('no-script').textContent = `This browser could not draw the charts, the vehicles and the map. ${String(error)}`;
}

main().catch(fail);
