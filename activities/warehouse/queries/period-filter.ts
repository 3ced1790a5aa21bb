import type { Knex } from 'knex';
import { UsageError } from '../../errors';
import {
  DAY_MS,
  HOUR_MS,
  hourStartMs,
  MAX_TIME_MS,
  MIN_TIME_MS,
  parseHour,
  parseHourRange,
  parseServiceDates,
  zoneNamed,
  type Span,
} from '../../time';
import { toSqlTime } from '../sql-time';

export interface PeriodFilter {
  organizationId?: string;
  periodId?: string;
  /** A day or an hour in UTC, both included. A period is chosen by its start, so that no two ranges share one. */
  from?: string;
  to?: string;
  /** By service date, which is in the mapping's zone: `2024-03`. */
  month?: string;
  /** By service date: `2024-03-05`, or `2024-03-05..2024-03-11` with both included. */
  date?: string;
  /** The name that the calendar or a table's row gives. */
  name?: string;
}

/** Narrows a query in which `period_distances` goes by the name `p`. */
export function filterPeriods(query: Knex.QueryBuilder, filter: PeriodFilter): void {
  if (filter.organizationId !== undefined) query.where('p.organization_id', filter.organizationId);
  if (filter.periodId !== undefined) query.where('p.period_id', filter.periodId);
  const { from, to } = parseHourRange(filter, '');
  if (filter.from !== undefined) query.where('p.start', '>=', toSqlTime(hourStartMs(from)));
  if (to !== null) query.where('p.start', '<=', toSqlTime(hourStartMs(to) + HOUR_MS - 1));
  const dates = parseServiceDates(filter, '');
  if (dates) query.whereBetween('p.service_date', [dates.first, dates.last]);
  if (filter.name === '') throw new UsageError('name is empty. Give the name of some periods, or leave it out.');
  if (filter.name !== undefined) query.where('p.period_name', filter.name);
}

/** From the first to the last millisecond of a filter's dates. `timeZone` is the warehouse's, from `readZone`. */
export function datesOf({ from, to, month, date }: PeriodFilter, timeZone = 'UTC'): Span {
  const hours = {
    startMs: from === undefined ? MIN_TIME_MS : Math.max(MIN_TIME_MS, hourStartMs(parseHour(from, 'first', 'from'))),
    finishMs: to === undefined ? MAX_TIME_MS : hourStartMs(parseHour(to, 'last', 'to')) + HOUR_MS - 1,
  };
  const dates = parseServiceDates({ month, date }, '');
  if (!dates) return hours;
  const zone = zoneNamed(timeZone);
  return {
    startMs: Math.max(hours.startMs, zone.scheduledInstantOf(Date.parse(dates.first))),
    finishMs: Math.min(hours.finishMs, zone.scheduledInstantOf(Date.parse(dates.last) + DAY_MS) - 1),
  };
}

export function inOrganization(column: string, organizationId: string | undefined): Knex.QueryCallback {
  return (query) => void query.where(organizationId === undefined ? {} : { [column]: organizationId });
}
