import { overlapping } from '../../activities/statements';
import { readStatus } from '../../activities/status';
import { readZone, schemaHas } from '../../activities/warehouse';
import { readPeriods, type PeriodDistance } from '../../activities/warehouse/queries';
import type { Reading } from '../cli/with-warehouse';
import { addTracks } from './data/add-tracks';
import { addVehicles } from './data/add-vehicles';
import { Cargo, pack, packBlock } from './data/cargo';
import { groupRowsOf, namesIn, periodRowsOf, rankedGroups, trendOf, viewOf } from './data/summarise';
import { renderDocument } from './document/render-document';
import { emptyReport, type Report, type ReportOptions } from './report';
import { BLOCK_IDS, MAX_TRENDS, type ReportIndex } from './shared/report-data';

/** Under 10 MB, with room for the notes on what was left out. */
const MAX_FILE_BYTES = 9_900_000;
const MAX_PERIOD_BYTES = 2_500_000;
const MAX_NAMES = 1000;
/** Vehicles' rows come before tracks, but leave them this much. */
const LEAST_TRACK_BYTES = 1_500_000;

/** The totals cover every period. The file's room then goes to periods, vehicles and tracks. */
export async function readReport({ session, lake, demo }: Reading, options: ReportOptions): Promise<Report> {
  const periods = await readPeriods(session, options.filter);
  if (!schemaHas(session, 'statements')) nameByIds(periods);
  const status = await readStatus(session, options.filter, { besideFigures: true });
  const isUntouched = lake === null && periods.length === 0 && status.hours.length === 0;
  const groups = rankedGroups(periods);
  const timeZone = options.timeZone ?? (await readZone(session));
  const report: Report = {
    ...emptyReport({ ...options, timeZone }),
    demo,
    periods,
    groups,
    status: isUntouched ? null : status,
  };
  if (!periods.some((period) => period.vehicles > 0)) return report;

  const [groupRows, names] = [groupRowsOf(report), namesIn(report).slice(0, MAX_NAMES)];
  let rows = periodRowsOf(report, periods);
  while (pack(rows).length > MAX_PERIOD_BYTES) rows = rows.slice(Math.ceil(rows.length / 4));
  const index: ReportIndex = {
    timeZone,
    ...viewOf(report),
    includesBreaks: options.includeBreaks,
    groups: groupRows.slice(0, MAX_NAMES),
    names: names.map(({ row }) => row),
    trends: names.slice(0, MAX_TRENDS).map((name) => trendOf(name.periods)),
    periods: rows,
    vehicles: [],
    totalled: [],
    listed: [],
    doubts: 0,
    mapped: [],
  };
  const holding = (blocks: string[]): Report => ({
    ...report,
    data: { index, blocks: [packBlock(BLOCK_IDS.index, index), ...blocks] },
  });
  const roomBytes = (blocks: string[]): number => MAX_FILE_BYTES - Buffer.byteLength(renderDocument(holding(blocks)));

  const cargo = new Cargo(index, periods.slice(-rows.length));
  const doubts = await addVehicles(session, cargo, groups, roomBytes([]) - LEAST_TRACK_BYTES);
  await addTracks(session, cargo, doubts, roomBytes(cargo.blocks));
  return holding(cargo.blocks);
}

/** An older warehouse has no names, so its days and peaks would be added up. A calendar's id is the date and the name. */
function nameByIds(periods: PeriodDistance[]): void {
  if (overlapping(periods).length === 0) return;
  for (const period of periods) {
    const prefix = `${period.serviceDate}-`;
    if (period.periodId.startsWith(prefix)) period.periodName = period.periodId.slice(prefix.length) || null;
  }
}
