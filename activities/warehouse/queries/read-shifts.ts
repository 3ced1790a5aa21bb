import type { Shift } from '../../distance';
import type { Span } from '../../time';
import type { BreakRow } from '../aggregating';
import type { PeriodRef } from '../period-ref';
import { chunks } from '../chunks';
import { CALENDAR } from '../settings';
import { fromSqlTime, sqlRange } from '../sql-time';
import type { Session } from '../warehouse';
import { readTracks } from './read-tracks';

const VEHICLES_PER_QUERY = 1000;

export interface VehicleShift {
  vehicleId: string;
  vehicleKey: number;
  shift: Shift;
}

interface ShiftRequest extends PeriodRef {
  period: Span;
  vehicleIds?: string[];
  /** The vehicles from the first key up to the second, which is left out. */
  keyRange?: [number, number];
}

/** All that is stored about each vehicle with a fix in the period, or about the chosen ones. One at a time. */
export async function* readShifts(
  session: Session,
  { organizationId, periodId, period, vehicleIds, keyRange }: ShiftRequest,
): AsyncGenerator<VehicleShift> {
  const query = session.db('fm_vehicles').where('organization_id', organizationId).orderBy('id');
  if (vehicleIds) query.whereIn('vehicle_id', vehicleIds);
  if (keyRange) query.whereBetween('id', [keyRange[0], keyRange[1] - 1]);
  const vehicles = await query.select<Array<{ id: number; vehicle_id: string }>>('id', 'vehicle_id');
  const byCalendar = await isOfCalendar(session, { organizationId, periodId }, period);

  for (const chunk of chunks(vehicles, VEHICLES_PER_QUERY)) {
    const ids = new Map(chunk.map((vehicle) => [vehicle.id, vehicle.vehicle_id]));
    const keys = [...ids.keys()];
    const deregistrations = await readDeregistrations(session, keys, period);
    const breaks = await readBreaks(session, keys, period, deregistrations);
    for await (const [key, track] of readTracks(session, keys, period)) {
      const shift = { period, track, breaks: breaks.get(key)!, deregistrationsMs: deregistrations.get(key)! };
      yield { vehicleId: ids.get(key)!, vehicleKey: key, shift: { ...shift, byCalendar } };
    }
  }
}

async function isOfCalendar({ db }: Session, { organizationId, periodId }: PeriodRef, period: Span): Promise<boolean> {
  const [start, finish] = sqlRange(period);
  const event = { organization_id: organizationId, period_id: periodId, file_key: CALENDAR, start, finish };
  return (await db('fm_period_events').where(event).pluck('id')).length > 0;
}

/** In rising order for each vehicle. */
async function readDeregistrations({ db }: Session, keys: number[], period: Span): Promise<Map<number, number[]>> {
  const rows = await db('fm_vehicle_events')
    .whereIn('vehicle_key', keys)
    .where('kind', 'deregister')
    .whereBetween('event_time', sqlRange(period))
    .orderBy('event_time')
    .select<Array<{ vehicle_key: number; event_time: string }>>('vehicle_key', 'event_time');
  const times = new Map<number, number[]>(keys.map((key) => [key, []]));
  for (const row of rows) times.get(row.vehicle_key)!.push(fromSqlTime(row.event_time));
  return times;
}

/** The breaks that hold in the period. One with no end holds only if it began here, until the next deregistration. */
async function readBreaks(
  { db }: Session,
  keys: number[],
  period: Span,
  deregistrations: Map<number, number[]>,
): Promise<Map<number, Span[]>> {
  const [start, finish] = sqlRange(period);
  const rows = await db('fm_breaks')
    .whereIn('vehicle_key', keys)
    .where('start', '<=', finish)
    .whereRaw('(finish >= ? or (finish is null and start >= ?))', [start, start])
    .orderBy(['start', 'break_id'])
    .select<Array<BreakRow & { start: string }>>();
  const breaks = new Map<number, Span[]>(keys.map((key) => [key, []]));
  for (const row of rows) {
    const startMs = fromSqlTime(row.start);
    const finishMs =
      row.finish === null
        ? (deregistrations.get(row.vehicle_key)!.find((atMs) => atMs >= startMs) ?? Infinity)
        : fromSqlTime(row.finish);
    if (finishMs > startMs) breaks.get(row.vehicle_key)!.push({ startMs, finishMs });
  }
  return breaks;
}
