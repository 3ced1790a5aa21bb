import type { Knex } from 'knex';
import { HOUR_MS, hourStartMs, MAX_TIME_MS, MIN_TIME_MS, parseHour, parseHourRange, type Span } from '../../time';
import { toSqlTime } from '../sql-time';

export interface PeriodFilter {
  organizationId?: string;
  periodId?: string;
  /** A day or an hour in UTC, both included. A period is chosen by its start, so that no two ranges share one. */
  from?: string;
  to?: string;
}

/** Narrows a query in which `period_distances` goes by the name `p`. */
export function filterPeriods(query: Knex.QueryBuilder, filter: PeriodFilter): void {
  if (filter.organizationId !== undefined) query.where('p.organization_id', filter.organizationId);
  if (filter.periodId !== undefined) query.where('p.period_id', filter.periodId);
  const { from, to } = parseHourRange(filter, '');
  if (filter.from !== undefined) query.where('p.start', '>=', toSqlTime(hourStartMs(from)));
  if (to !== null) query.where('p.start', '<=', toSqlTime(hourStartMs(to) + HOUR_MS - 1));
}

/** From the first to the last millisecond of a filter's dates. */
export function datesOf({ from, to }: PeriodFilter): Span {
  return {
    startMs: from === undefined ? MIN_TIME_MS : Math.max(MIN_TIME_MS, hourStartMs(parseHour(from, 'first', 'from'))),
    finishMs: to === undefined ? MAX_TIME_MS : hourStartMs(parseHour(to, 'last', 'to')) + HOUR_MS - 1,
  };
}

export function inOrganization(column: string, organizationId: string | undefined): Knex.QueryCallback {
  return (query) => void query.where(organizationId === undefined ? {} : { [column]: organizationId });
}
