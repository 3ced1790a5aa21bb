import type { Clock } from '../shared/clock';
import { periodLayout } from '../shared/columns';
import type { PeriodRow, ReportIndex } from '../shared/report-data';
import { byId } from './dom';
import { drawTrendBars, drawTrendLines } from './draw-trend';
import { PagedTable } from './paged-table';

/** Up to this many periods are taken in at a glance. More need a search and a time axis, and the newest come first. */
const FEW_PERIODS = 15;

/** Puts a table that can be sorted in the place of the written one, and draws the trend. */
export function showPeriods(index: ReportIndex, clock: Clock, showVehiclesOf?: (period: number) => void): void {
  const many = index.periods.length > FEW_PERIODS;
  const listed = new Map(index.listed.map((period) => [index.periods[period]!, period]));
  const search = byId<HTMLInputElement>('period-search');
  search.parentElement!.hidden = !many;
  new PagedTable<PeriodRow>(byId('period-table'), search).show({
    layout: periodLayout(clock, index),
    rows: index.periods,
    sorting: { column: 0, descending: many },
    order: (row) => row.startMs,
    actionOf: (row) => (showVehiclesOf && listed.has(row) ? () => showVehiclesOf(listed.get(row)!) : undefined),
  });
  if (index.periods.length > 1) (many ? drawTrendLines : drawTrendBars)(index, clock);
}
