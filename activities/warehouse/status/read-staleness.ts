import { METHOD_VERSION } from '../../distance';
import { periodsTouching, type PeriodRef } from '../aggregating';
import { datesOf, inOrganization, type PeriodFilter } from '../queries';
import { fromSqlTime, sqlRange } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';
import { counted, MAX_EXAMPLES, type Warning } from './warning';

export interface StalePeriodStatus extends PeriodRef {
  /** `events` were loaded since it was measured, or it was measured by another version of the `method`. */
  reason: 'events' | 'method';
}

export interface Staleness {
  periods: StalePeriodStatus[];
  /** Loaded changes that no run has worked through. A changed break may make more periods stale than are listed. */
  pendingChanges: number;
}

const REF = { organizationId: 'organization_id', periodId: 'period_id' };
const keyOf = ({ organizationId, periodId }: PeriodRef): string => JSON.stringify([organizationId, periodId]);

/** What the next run would measure again. */
export async function readStaleness(session: Session, filter: PeriodFilter = {}): Promise<Staleness> {
  const { db } = session;
  const own = inOrganization('organization_id', filter.organizationId);
  const { count } = await db('fm_changes').where(own).count({ count: '*' }).first<{ count: number }>();
  const changed = [
    ...(await db('fm_stale_periods').where(own).distinct<PeriodRef[]>(REF)),
    ...(count > 0 ? await readTouchedPeriods(session, filter.organizationId) : []),
  ];
  const outdated = await db('period_distances')
    .where(own)
    .where('method_version', '<>', METHOD_VERSION)
    .where(schemaHas(session, 'nights') ? { pruned_at: null } : {})
    .distinct<PeriodRef[]>(REF);

  const stale = new Map<string, StalePeriodStatus>();
  for (const period of outdated) stale.set(keyOf(period), { ...period, reason: 'method' });
  for (const period of changed) stale.set(keyOf(period), { ...period, reason: 'events' });
  if (stale.size > 0) for (const period of await readOutsideDates(session, filter)) stale.delete(keyOf(period));
  const periods = [...stale.keys()].sort().map((key) => stale.get(key)!);
  return {
    periods: periods.filter(({ periodId }) => periodId === (filter.periodId ?? periodId)),
    pendingChanges: count,
  };
}

export function staleWarnings({ periods, pendingChanges }: Staleness): Warning[] {
  if (periods.length === 0 && pendingChanges === 0) return [];
  const found =
    periods.length > 0
      ? `${counted(periods.length, 'period is', 'periods are')} stale: the stored distances are out of date.`
      : 'Events were loaded that no run has worked through, so the stored distances may be out of date.';
  const why = { events: 'its events have changed', method: 'measured by another version of the method' };
  const examples = periods
    .slice(0, MAX_EXAMPLES)
    .map(({ organizationId, periodId, reason }) => `period ${periodId} of ${organizationId}: ${why[reason]}`);
  const message = `${found} The next run of start-workflow brings them up to date.`;
  return [{ code: 'stale_periods', count: periods.length, message, examples }];
}

async function readTouchedPeriods(session: Session, only: string | undefined): Promise<PeriodRef[]> {
  const changes = session.db('fm_changes').where(inOrganization('organization_id', only));
  const spans = changes.clone().whereIn('kind', ['span', 'withdrawn']);
  const touched = [await changes.where('kind', 'period').distinct<PeriodRef[]>({ ...REF, periodId: 'subject_id' })];
  for (const organizationId of await spans.clone().distinct().pluck<string[]>('organization_id')) {
    const rows = await spans
      .clone()
      .where('organization_id', organizationId)
      .select<Array<{ start: string; finish: string }>>('start', 'finish');
    const times = rows.map((row) => ({ startMs: fromSqlTime(row.start), finishMs: fromSqlTime(row.finish) }));
    const ids = await periodsTouching(session, organizationId, times);
    touched.push(ids.map((periodId) => ({ organizationId, periodId })));
  }
  return touched.flat();
}

/** A period that has moved belongs both to its new dates and to those of its stored row. */
function readOutsideDates({ db }: Session, filter: PeriodFilter): Promise<PeriodRef[]> {
  const dates = sqlRange(datesOf(filter));
  return db({ o: 'operating_periods' })
    .leftJoin({ p: 'period_distances' }, { 'p.organization_id': 'o.organization_id', 'p.period_id': 'o.id' })
    .whereNotBetween('o.start', dates)
    .where((either) => void either.whereNull('p.start').orWhereNotBetween('p.start', dates))
    .select<PeriodRef[]>({ organizationId: 'o.organization_id', periodId: 'o.id' });
}
