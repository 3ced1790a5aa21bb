import { HOUR_MS, touches, type Span } from '../../time';
import { inOrganization } from '../queries';
import { readZone } from '../settings';
import { spanOf, sqlRange } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import type { Scope } from './scope';
import { counted, MAX_EXAMPLES, toSecond, type Warning } from './warning';

/** A period that moves by less, and still overlaps its old times, has been corrected. */
const ANOTHER_DAY_MS = 12 * HOUR_MS;
/** Among so many fixes some vehicle has surely moved. */
const MOST_FIXES_READ = 5000;
/** About 100 m. */
const DRIVEN_DEGREES = 0.001;

type Moved = Row<'operating_periods', 'organization_id' | 'id' | 'start' | 'finish'> &
  Record<'old_start' | 'old_finish', string>;

/** Period ids that were created again for another day, where the earlier day had driving that no period now stands for. */
export async function readReuseWarnings(session: Session, scope: Scope): Promise<Warning[]> {
  const { db } = session;
  const rows = await db({ o: 'operating_periods' })
    .join({ e: 'fm_period_events' }, { 'e.organization_id': 'o.organization_id', 'e.period_id': 'o.id' })
    .where(inOrganization('o.organization_id', scope.organizationId))
    .where('e.kind', 'create')
    // One that was moved before it began had counted nothing.
    .whereRaw('e.start <> o.start and e.start < o.created_at')
    .whereNotExists(
      db({ d: 'fm_period_events' }).whereRaw(
        `d.organization_id = o.organization_id and d.period_id = o.id and d.kind = 'delete'
          and d.event_time >= e.event_time and d.event_time < e.start`,
      ),
    )
    .whereNotExists(
      db({ p: 'operating_periods' }).whereRaw(
        'p.organization_id = o.organization_id and p.finish = e.finish and p.start = e.start and p.deleted_at is null',
      ),
    )
    .orderByRaw('old_start desc, o.organization_id, o.id')
    .distinct<Moved[]>('o.organization_id', 'o.id', 'o.start', 'o.finish', {
      old_start: 'e.start',
      old_finish: 'e.finish',
    });

  const dropped: Moved[] = [];
  for (const row of rows) {
    const [now, old] = [spanOf(row), spanOf({ start: row.old_start, finish: row.old_finish })];
    const isAnotherDay = !touches([now], old) || Math.abs(now.startMs - old.startMs) >= ANOTHER_DAY_MS;
    const isInScope = touches(scope.times, now) || touches(scope.times, old);
    if (isAnotherDay && isInScope && (await hasDriving(session, row.organization_id, old, now))) dropped.push(row);
  }
  if (dropped.length === 0) return [];
  const message =
    `${counted(dropped.length, 'period was', 'periods were')} replaced by a later one with the same id, so the driving ` +
    'of the earlier day is no longer counted. Give each period an id of its own, such as one with its date.';
  const zone = await readZone(session);
  const examples = dropped
    .slice(0, MAX_EXAMPLES)
    .map(
      (row) =>
        `period ${row.id} of ${row.organization_id} moved from ${toSecond(row.old_start, zone)} to ${toSecond(row.start, zone)} ${zone}`,
    );
  return [{ code: 'period_id_reused', count: dropped.length, message, examples }];
}

async function hasDriving(
  { db, engine }: Session,
  organizationId: string,
  within: Span,
  outside: Span,
): Promise<boolean> {
  const fixes = db
    .from(db.raw(`fm_vehicles v ${engine.joinFixesSql}`))
    .where('v.organization_id', organizationId)
    .whereBetween('f.gps_time', sqlRange(within))
    .whereNotBetween('f.gps_time', sqlRange(outside))
    .limit(MOST_FIXES_READ)
    .select('f.vehicle_key', 'f.lat', 'f.lng');
  const vehicles = await db
    .from(fixes.as('x'))
    .groupBy('vehicle_key')
    .count({ fixes: '*' })
    .select<Array<{ fixes: number; degrees: number }>>(db.raw('max(lat) - min(lat) + max(lng) - min(lng) as degrees'));
  return (
    vehicles.some(({ degrees }) => degrees > DRIVEN_DEGREES) ||
    vehicles.reduce((sum, one) => sum + one.fixes, 0) === MOST_FIXES_READ
  );
}
