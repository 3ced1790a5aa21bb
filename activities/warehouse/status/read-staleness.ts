import { METHOD_VERSION } from '../../distance';
import { periodsTouching } from '../aggregating';
import type { PeriodRef } from '../period-ref';
import { datesOf, inOrganization, type PeriodFilter } from '../queries';
import { countRows } from '../rows';
import { readZone } from '../settings';
import { spanOf, sqlRange } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';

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
  const count = await countRows(db('fm_changes').where(own));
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
  if (stale.size > 0) for (const period of await readNotChosen(session, filter)) stale.delete(keyOf(period));
  const periods = [...stale.keys()].sort().map((key) => stale.get(key)!);
  return {
    periods: periods.filter(({ periodId }) => periodId === (filter.periodId ?? periodId)),
    pendingChanges: count,
  };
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
    const ids = await periodsTouching(session, organizationId, rows.map(spanOf));
    touched.push(ids.map((periodId) => ({ organizationId, periodId })));
  }
  return touched.flat();
}

/** A period that has moved, or has a new name, belongs both to what it is now and to what its stored row says. */
async function readNotChosen(session: Session, filter: PeriodFilter): Promise<PeriodRef[]> {
  const dates = sqlRange(datesOf(filter, await readZone(session)));
  const name = schemaHas(session, 'statements') ? filter.name : undefined;
  const query = session
    .db({ o: 'operating_periods' })
    .leftJoin({ p: 'period_distances' }, { 'p.organization_id': 'o.organization_id', 'p.period_id': 'o.id' });
  for (const table of ['o', 'p']) {
    query.where((any) => {
      any.whereNull(`${table}.start`).orWhereNotBetween(`${table}.start`, dates);
      if (name !== undefined) any.orWhereNull(`${table}.period_name`).orWhereNot(`${table}.period_name`, name);
    });
  }
  return query.select<PeriodRef[]>({ organizationId: 'o.organization_id', periodId: 'o.id' });
}
