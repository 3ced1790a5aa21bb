import type { Knex } from 'knex';
import { EVERY_HOUR, HOUR_MS, hourStartMs, parseHourRange } from '../../time/hours';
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
  const { from, to } = parseHourRange({ from: filter.from ?? EVERY_HOUR.from, to: filter.to }, '');
  if (filter.from !== undefined) query.where('p.start', '>=', toSqlTime(hourStartMs(from)));
  if (to !== null) query.where('p.start', '<=', toSqlTime(hourStartMs(to) + HOUR_MS - 1));
}
