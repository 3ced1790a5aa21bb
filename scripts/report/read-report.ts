import { readPeriods } from '../../activities/warehouse/queries';
import { readStatus } from '../../activities/status';
import type { Reading } from '../cli/with-warehouse';
import { addTracks } from './data/add-tracks';
import { addVehicles } from './data/add-vehicles';
import { Cargo, pack, packBlock } from './data/cargo';
import { periodRowOf, viewOf } from './data/summarise';
import { renderDocument } from './document/render-document';
import { emptyReport, type Report, type ReportOptions } from './report';
import { BLOCK_IDS, type ReportIndex } from './shared/report-data';

/** Under 10 MB, with room for the notes on what was left out. */
const MAX_FILE_BYTES = 9_500_000;
const MAX_PERIOD_BYTES = 2_500_000;
/** Vehicles' rows come before tracks, but leave them this much. */
const LEAST_TRACK_BYTES = 1_500_000;
const MAX_TRACK_BYTES = 4_000_000;

/** The overall figures cover every period. The file's room then goes to periods, vehicles and tracks, the newest first. */
export async function readReport({ session, lake, demo }: Reading, options: ReportOptions): Promise<Report> {
  const periods = await readPeriods(session, options.filter);
  const status = await readStatus(session, options.filter, { besideFigures: true });
  const isUntouched = lake === null && periods.length === 0 && status.hours.length === 0;
  const report: Report = { ...emptyReport(options), demo, periods, status: isUntouched ? null : status };
  if (!periods.some((period) => period.vehicles > 0)) return report;

  let rows = periods.map(periodRowOf);
  while (pack(rows).length > MAX_PERIOD_BYTES) rows = rows.slice(Math.ceil(rows.length / 4));
  const index: ReportIndex = {
    timeZone: options.timeZone,
    ...viewOf(report),
    includesBreaks: options.includeBreaks,
    periods: rows,
    vehicles: [],
    hasAllVehicles: false,
    listed: [],
    mapped: [],
  };
  const holding = (blocks: string[]): Report => ({
    ...report,
    data: { index, blocks: [packBlock(BLOCK_IDS.index, index), ...blocks] },
  });

  const roomBytes = MAX_FILE_BYTES - Buffer.byteLength(renderDocument(holding([])));
  const cargo = new Cargo(index, periods.slice(-rows.length));
  await addVehicles(session, cargo, options.filter, roomBytes - LEAST_TRACK_BYTES);
  await addTracks(session, cargo, Math.min(roomBytes, cargo.bytes + MAX_TRACK_BYTES));
  return holding(cargo.blocks);
}
