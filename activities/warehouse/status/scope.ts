import type { Knex } from 'knex';
import type { Span } from '../../distance/track';
import { MAX_TIME_MS, MIN_TIME_MS } from '../../events/limits';
import { HOUR_MS, hourStartMs, parseHour } from '../../lake/hour';
import { filterPeriods, type PeriodFilter } from '../read/period-filter';
import { fromSqlTimeOrNull, toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';

/** What a filter of periods means for things that are not periods. */
export interface Scope {
  organizationId?: string;
  /** The partitions: those of the dates, or those during the one period. */
  hours: Span;
  /** The fixes and breaks: as `hours`, and on to the finish of the last period chosen. */
  times: Span;
}

export const EVERYTHING: Scope = { hours: datesOf({}), times: datesOf({}) };

/** From the first to the last millisecond of a filter's dates. */
export function datesOf({ from, to }: PeriodFilter): Span {
  return {
    startMs: from === undefined ? MIN_TIME_MS : Math.max(MIN_TIME_MS, hourStartMs(parseHour(from, 'first', 'from'))),
    finishMs: to === undefined ? MAX_TIME_MS : hourStartMs(parseHour(to, 'last', 'to')) + HOUR_MS - 1,
  };
}

export function sqlRange({ startMs, finishMs }: Span): [string, string] {
  return [toSqlTime(startMs), toSqlTime(finishMs)];
}

export function inOrganization(column: string, organizationId: string | undefined): Knex.QueryCallback {
  return (query) => void query.where(organizationId === undefined ? {} : { [column]: organizationId });
}

export async function readScope({ db }: Session, filter: PeriodFilter): Promise<Scope> {
  const { organizationId } = filter;
  const query = db({ p: 'period_distances' }).min({ start: 'start' }).max({ finish: 'finish' });
  filterPeriods(query, filter);
  const row = await query.first<{ start: string | null; finish: string | null }>();
  // With no period chosen, this span ends before it starts, and holds nothing.
  const startMs = fromSqlTimeOrNull(row.start) ?? MAX_TIME_MS;
  const finishMs = fromSqlTimeOrNull(row.finish) ?? MIN_TIME_MS;
  if (filter.periodId !== undefined) {
    const hours = { startMs: Math.floor(startMs / HOUR_MS) * HOUR_MS, finishMs };
    return { organizationId, hours, times: { startMs, finishMs } };
  }
  const dates = datesOf(filter);
  return { organizationId, hours: dates, times: { ...dates, finishMs: Math.max(dates.finishMs, finishMs) } };
}
