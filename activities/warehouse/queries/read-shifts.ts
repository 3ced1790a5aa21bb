import type { Shift } from '../../distance';
import type { Span } from '../../time';
import type { PeriodRef } from '../period-ref';
import { chunks } from '../chunks';
import { CALENDAR } from '../settings';
import { sqlRange } from '../sql-time';
import { schemaHas, type Session } from '../warehouse';
import { readInterruptions } from './read-interruptions';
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

/** All that is stored about each of the period's vehicles that has a fix in it, or about the chosen ones. One at a time. */
export async function* readShifts(
  session: Session,
  { organizationId, periodId, period, vehicleIds, keyRange }: ShiftRequest,
): AsyncGenerator<VehicleShift> {
  const query = session.db('fm_vehicles').where('organization_id', organizationId).orderBy('id');
  const [onlyVehicleId] = schemaHas(session, 'statements')
    ? await session
        .db('operating_periods')
        .where({ organization_id: organizationId, id: periodId })
        .pluck('only_vehicle_id')
    : [];
  if (onlyVehicleId) query.where('vehicle_id', onlyVehicleId);
  if (vehicleIds) query.whereIn('vehicle_id', vehicleIds);
  if (keyRange) query.whereBetween('id', [keyRange[0], keyRange[1] - 1]);
  const vehicles = await query.select<Array<{ id: number; vehicle_id: string }>>('id', 'vehicle_id');
  const byCalendar = await isOfCalendar(session, { organizationId, periodId }, period);

  for (const chunk of chunks(vehicles, VEHICLES_PER_QUERY)) {
    const ids = new Map(chunk.map((vehicle) => [vehicle.id, vehicle.vehicle_id]));
    const keys = [...ids.keys()];
    const interruptions = await readInterruptions(session, keys, period);
    for await (const [key, track] of readTracks(session, keys, period)) {
      const shift = { period, track, ...interruptions.get(key)!, byCalendar };
      yield { vehicleId: ids.get(key)!, vehicleKey: key, shift };
    }
  }
}

async function isOfCalendar({ db }: Session, { organizationId, periodId }: PeriodRef, period: Span): Promise<boolean> {
  const [start, finish] = sqlRange(period);
  const event = { organization_id: organizationId, period_id: periodId, file_key: CALENDAR, start, finish };
  return (await db('fm_period_events').where(event).pluck('id')).length > 0;
}
