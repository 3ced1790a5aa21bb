// A name or a service date needs no positions, so these reach closed periods too. The callers have the lock `fold`.
import { zoneNamed } from '../../time';
import { insertRows } from '../chunks';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import { CALENDAR, writeSetting } from '../settings';
import { fromSqlDate, fromSqlTime } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { gainRows, readHistories, type Filing } from './record-changes';

const REF = { organizationId: 'p.organization_id', periodId: 'p.period_id' };

/**
 * Makes this the warehouse's zone, and dates the stored periods in it. The calendar's own keep the dates in their ids:
 * the open ones are replaced, and a closed one is a day of the old zone. With `isNew` false the mapping has had this zone
 * all along, and an upgrade could not know it, so no statement has gained by it.
 */
export async function adoptZone(session: Session, zoneName: string, { isNew }: { isNew: boolean }): Promise<void> {
  const { db } = session;
  // Whoever stores a period holds this setting, so this waits for those that are committing, and later ones see it.
  await writeSetting(session, 'zone', zoneName);
  const rows = await db({ p: 'period_distances' })
    .whereNotExists(
      db({ e: 'fm_period_events' })
        .whereRaw('e.organization_id = p.organization_id and e.period_id = p.period_id')
        .where('e.file_key', CALENDAR),
    )
    .select<Array<PeriodRef & Row<'period_distances', 'start' | 'service_date'>>>(REF, 'p.start', 'p.service_date');
  for (const row of rows) {
    const service_date = zoneNamed(zoneName).dateAt(fromSqlTime(row.start));
    if (row.service_date && fromSqlDate(row.service_date) === service_date) continue;
    if (isNew) await refile(session, row, { service_date });
    else await db('period_distances').where(periodKeyOf(row)).update({ service_date });
  }
}

/** Gives a closed period the name that its row now has, if the row still says the same otherwise. */
export async function renameClosedPeriods(session: Session): Promise<void> {
  const rows = await session
    .db({ s: 'fm_stale_periods' })
    .join({ p: 'period_distances' }, { 'p.organization_id': 's.organization_id', 'p.period_id': 's.period_id' })
    .join({ o: 'operating_periods' }, { 'o.organization_id': 's.organization_id', 'o.id': 's.period_id' })
    .whereNotNull('p.pruned_at')
    .whereRaw(
      "o.start = p.start and o.finish = p.finish and coalesce(o.period_name, '') <> coalesce(p.period_name, '')",
    )
    .whereRaw("coalesce(o.only_vehicle_id, '') = coalesce(p.only_vehicle_id, '')")
    .distinct<Array<PeriodRef & Pick<Filing, 'period_name'>>>(REF, 'o.period_name');
  for (const { period_name, ...period } of rows) await refile(session, period, { period_name });
}

async function refile(session: Session, period: PeriodRef, change: Partial<Filing>): Promise<void> {
  const history = (await readHistories(session, period.organizationId, [period.periodId])).get(period.periodId)!;
  const stored = history.stored!;
  const next = { ...stored, filing: { ...stored.filing, ...change } };
  await insertRows(session.db, 'fm_gains', gainRows(period, history, next));
  await session.db('period_distances').where(periodKeyOf(period)).update(change);
}
