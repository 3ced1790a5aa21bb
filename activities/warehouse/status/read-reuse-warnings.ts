import { HOUR_MS, touches, type Span } from '../../time';
import { inOrganization } from '../queries';
import { readZone } from '../settings';
import { spanOf, sqlRange } from '../sql-time';
import type { Row } from '../tables';
import { schemaHas, type Session } from '../warehouse';
import type { Scope } from './scope';
import { counted, MAX_EXAMPLES, toSecond, type Warning } from './warning';

/** A period that moves by less, and still overlaps its old times, has been corrected. */
const ANOTHER_DAY_MS = 12 * HOUR_MS;
/** Among so many fixes some vehicle has surely moved. */
const MOST_FIXES_READ = 5000;
/** About 100 m. */
const DRIVEN_DEGREES = 0.001;

type Moved = Row<'operating_periods', 'organization_id' | 'id' | 'start' | 'finish'> &
  Record<'old_start' | 'old_finish', string> &
  Record<'vehicle_id' | 'old_vehicle_id', string>;

/** Period ids that were created again for another day or vehicle, where the earlier one had driving that no period now stands for. */
export async function readReuseWarnings(session: Session, scope: Scope): Promise<Warning[]> {
  const { db } = session;
  const vehicleOf = (table: string): string =>
    schemaHas(session, 'statements') ? `coalesce(${table}.only_vehicle_id, '')` : "''";
  const rows = await db({ o: 'operating_periods' })
    .join({ e: 'fm_period_events' }, { 'e.organization_id': 'o.organization_id', 'e.period_id': 'o.id' })
    .where(inOrganization('o.organization_id', scope.organizationId))
    .where('e.kind', 'create')
    // One that was moved before it began had counted nothing.
    .whereRaw(`((e.start <> o.start and e.start < o.created_at) or ${vehicleOf('e')} <> ${vehicleOf('o')})`)
    .whereNotExists(
      db({ d: 'fm_period_events' }).whereRaw(
        `d.organization_id = o.organization_id and d.period_id = o.id and d.kind = 'delete'
          and d.event_time >= e.event_time and d.event_time < e.start`,
      ),
    )
    .whereNotExists(
      db({ p: 'operating_periods' }).whereRaw(
        `p.organization_id = o.organization_id and p.finish = e.finish and p.start = e.start and p.deleted_at is null
          and ${vehicleOf('p')} = ${vehicleOf('e')}`,
      ),
    )
    .orderByRaw('old_start desc, o.organization_id, o.id, old_vehicle_id')
    .distinct<Moved[]>('o.organization_id', 'o.id', 'o.start', 'o.finish', {
      old_start: 'e.start',
      old_finish: 'e.finish',
    })
    .select<Moved[]>(db.raw(`${vehicleOf('o')} as vehicle_id, ${vehicleOf('e')} as old_vehicle_id`));

  const dropped: Moved[] = [];
  for (const row of rows) {
    const [now, old] = [spanOf(row), spanOf({ start: row.old_start, finish: row.old_finish })];
    const isAnother =
      row.vehicle_id !== row.old_vehicle_id ||
      !touches([now], old) ||
      Math.abs(now.startMs - old.startMs) >= ANOTHER_DAY_MS;
    const isInScope = touches(scope.times, now) || touches(scope.times, old);
    if (isAnother && isInScope && (await hasDriving(session, row, old, now))) dropped.push(row);
  }
  if (dropped.length === 0) return [];
  const hasShifts = dropped.some((row) => row.old_vehicle_id);
  const message =
    `${counted(dropped.length, 'period was', 'periods were')} replaced by a later one with the same id, so the driving ` +
    `of the earlier ${hasShifts ? 'shift' : 'day'} is no longer counted. Give each period an id of its own, such as one with its ` +
    `date${hasShifts ? ' and vehicle' : ''}.`;
  const zone = await readZone(session);
  const examples = dropped
    .slice(0, MAX_EXAMPLES)
    .map(
      (row) =>
        `period ${row.id} of ${row.organization_id}${row.old_vehicle_id && `, of vehicle ${row.old_vehicle_id},`} moved from ${toSecond(row.old_start, zone)} to ${toSecond(row.start, zone)} ${zone}`,
    );
  return [{ code: 'period_id_reused', count: dropped.length, message, examples }];
}

async function hasDriving(
  { db, engine }: Session,
  { organization_id, vehicle_id, old_vehicle_id }: Moved,
  within: Span,
  outside: Span,
): Promise<boolean> {
  const fixes = db
    .from(db.raw(`fm_vehicles v ${engine.joinFixesSql}`))
    .where({ 'v.organization_id': organization_id, ...(old_vehicle_id && { 'v.vehicle_id': old_vehicle_id }) })
    .whereBetween('f.gps_time', sqlRange(within))
    .limit(MOST_FIXES_READ)
    .select('f.vehicle_key', 'f.lat', 'f.lng');
  if (vehicle_id === old_vehicle_id) fixes.whereNotBetween('f.gps_time', sqlRange(outside));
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
