import { totalOf } from '../../figures';
import { chunks, insertRows } from '../chunks';
import { BORDER_REACH_MS, readBordersM } from '../queries';
import { spanOf } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { periodsTouching, type ChangedSpan } from './stale-periods';

/**
 * Puts `border_distance_m` right in the periods that finished shortly before these changes. Measuring them again would
 * double each night's work, for distances that stay the same. The caller has the lock `fold`, and has marked `touched`.
 */
export async function foldBorders(
  session: Session,
  organizationId: string,
  spans: ChangedSpan[],
  touched: string[],
): Promise<void> {
  const before = spans.map((span) => ({ ...span, startMs: span.startMs - BORDER_REACH_MS }));
  const marked = new Set(touched);
  const near = (await periodsTouching(session, organizationId, before)).filter((id) => !marked.has(id));
  for (const ids of chunks(near)) {
    const { db } = session;
    const own = { organization_id: organizationId };
    // A stale period may be in the middle of its measuring, and have read the fixes as they were. So it is marked again.
    const marks = await db('fm_stale_periods')
      .where(own)
      .whereIn('period_id', ids)
      .distinct('organization_id', 'period_id', 'cause');
    await insertRows(db, 'fm_stale_periods', marks);
    const stale = new Set(marks.map((mark) => mark.period_id));
    const periods = await db('period_distances')
      .where({ ...own, pruned_at: null })
      .whereIn('period_id', ids)
      .whereNotNull('total_border_distance_m');
    for (const period of periods) if (!stale.has(period.period_id)) await replaceBorders(session, period);
  }
}

async function replaceBorders(session: Session, period: Row<'period_distances'>): Promise<void> {
  const { db } = session;
  const key = { organization_id: period.organization_id, period_id: period.period_id };
  const rows = await db({ d: 'vehicle_period_distances' })
    .join({ v: 'fm_vehicles' }, { 'v.organization_id': 'd.organization_id', 'v.vehicle_id': 'd.vehicle_id' })
    .where({ 'd.organization_id': key.organization_id, 'd.period_id': key.period_id })
    .select<Array<Row<'fm_vehicles', 'id' | 'vehicle_id'> & { storedM: number }>>('v.id', 'v.vehicle_id', {
      storedM: 'd.border_distance_m',
    });
  const bordersM = await readBordersM(
    session,
    rows.map(({ id }) => id),
    spanOf(period),
  );
  // In the order in which a period is stored, since a sum of doubles depends on it.
  const vehicles = rows
    .map((row) => ({ ...row, borderM: bordersM.get(row.id) ?? 0 }))
    .sort((a, b) => (a.vehicle_id < b.vehicle_id ? -1 : 1));
  const changed = vehicles.filter(({ borderM, storedM }) => borderM !== storedM);
  if (changed.length === 0) return;
  for (const some of chunks(changed, 100)) {
    // The column among the results gives them their type on PostgreSQL.
    const cases = `case vehicle_id ${'when ? then ? '.repeat(some.length)} else border_distance_m end`;
    await db('vehicle_period_distances')
      .where(key)
      .whereIn(
        'vehicle_id',
        some.map((one) => one.vehicle_id),
      )
      .update({
        border_distance_m: db.raw(
          cases,
          some.flatMap((one) => [one.vehicle_id, one.borderM]),
        ),
      });
  }
  await db('period_distances')
    .where(key)
    .update({ total_border_distance_m: totalOf(vehicles.map((one) => one.borderM)) });
}
