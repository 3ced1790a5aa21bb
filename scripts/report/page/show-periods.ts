import type { Clock } from '../shared/clock';
import { nameLayout, periodLayout } from '../shared/columns';
import type { NameRow, PeriodRow, ReportIndex } from '../shared/report-data';
import type { Choice, Chooser } from './choice';
import { byId, goTo } from './dom';
import { PagedTable, ROWS_PER_PAGE } from './paged-table';

/** Puts a table that can be sorted in the place of the written one. Where it has pages, the newest come first. */
export function showPeriods(index: ReportIndex, clock: Clock, chooser: Chooser): void {
  const listed = new Map(index.listed.map((period) => [index.periods[period]!, period]));
  new PagedTable<PeriodRow>(byId('period-table'), byId('period-search')).show({
    layout: periodLayout(clock, index),
    rows: index.periods,
    sorting: { column: 0, descending: index.periods.length > ROWS_PER_PAGE },
    order: (row) => row.startMs,
    actionOf: (row) =>
      listed.has(row) ? toVehicles(chooser, { group: undefined, period: listed.get(row) }) : undefined,
  });
}

export function showNames(index: ReportIndex, chooser: Chooser): void {
  // Names that are added together have no totals of their own for each vehicle.
  const isAlone = (row: NameRow): boolean => index.names.every((one) => one === row || one.group !== row.group);
  new PagedTable<NameRow>(byId('name-table'), byId('name-search')).show({
    layout: nameLayout(index, index.names),
    rows: index.names,
    sorting: { column: 1, descending: true },
    actionOf: (row) =>
      index.totalled.includes(row.group) && isAlone(row) ? toVehicles(chooser, { group: row.group }) : undefined,
  });
}

export function toVehicles(chooser: Chooser, change: Choice): () => void {
  return () => {
    chooser.choose(change);
    goTo(byId('vehicles-period'));
  };
}
