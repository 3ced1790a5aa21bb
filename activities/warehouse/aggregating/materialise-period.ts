import { createHash } from 'node:crypto';
import { setImmediate as yieldToTimers } from 'node:timers/promises';
import { measureShift, METHOD_VERSION, type Measurement, type Metres } from '../../distance';
import { chunks, insertRows } from '../chunks';
import { readShifts } from '../queries';
import { fromSqlTime } from '../sql-time';
import { transact } from '../transact';
import type { Session } from '../warehouse';
import type { PeriodRef } from './stale-periods';

type MeasuredVehicle = Measurement & { vehicleId: string };

/**
 * Replaces a stale period's rows in both distance tables, in one transaction, so that readers see the old or the new.
 * Returns false if another run has done it already.
 */
export function measurePeriod(warehouse: Session, period: PeriodRef, signal?: AbortSignal): Promise<boolean> {
  const key = { organization_id: period.organizationId, period_id: period.periodId };
  const lock = `period ${createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 32)}`;
  return transact(warehouse, { lock, signal }, async (session) => {
    const { db } = session;
    // Read before all else: whatever is committed from here on leaves a mark that stays.
    const marks = await db('fm_stale_periods').where(key).pluck<number[]>('id');
    if (marks.length === 0) return false;
    const times = await db('operating_periods')
      .where({ organization_id: period.organizationId, id: period.periodId, deleted_at: null })
      .first<{ start: string; finish: string } | undefined>('start', 'finish');
    const vehicles = times ? await measureVehicles(session, period.organizationId, times, signal) : [];

    await db('vehicle_period_distances').where(key).delete();
    await db('period_distances').where(key).delete();
    await insertRows(
      db,
      'vehicle_period_distances',
      vehicles.map((vehicle) => ({ ...key, ...vehicleColumns(vehicle) })),
    );
    if (times) await db('period_distances').insert({ ...key, ...times, ...periodColumns(vehicles) });
    for (const ids of chunks(marks)) await db('fm_stale_periods').whereIn('id', ids).delete();
    return true;
  });
}

async function measureVehicles(
  session: Session,
  organizationId: string,
  times: { start: string; finish: string },
  signal?: AbortSignal,
): Promise<MeasuredVehicle[]> {
  const period = { startMs: fromSqlTime(times.start), finishMs: fromSqlTime(times.finish) };
  const vehicles: MeasuredVehicle[] = [];
  for await (const { vehicleId, shift } of readShifts(session, { organizationId, period })) {
    const measurement = measureShift(shift);
    if (measurement) vehicles.push({ vehicleId, ...measurement });
    await yieldToTimers(undefined, { signal });
  }
  // Keys follow the order of loading, and a sum of doubles depends on its order.
  return vehicles.sort((a, b) => (a.vehicleId < b.vehicleId ? -1 : 1));
}

function vehicleColumns(vehicle: MeasuredVehicle): object {
  return {
    vehicle_id: vehicle.vehicleId,
    distance_m: vehicle.distanceM,
    raw_distance_m: vehicle.rawDistanceM,
    break_distance_m: vehicle.breakDistanceM,
    break_seconds: vehicle.breakSeconds,
    fixes: vehicle.fixes,
    removed_spike_m: vehicle.removedSpikeM,
    removed_step_m: vehicle.removedStepM,
    removed_drift_m: vehicle.removedDriftM,
    removed_jitter_m: vehicle.removedJitterM,
    gap_distance_m: vehicle.gapDistanceM,
    doubt: vehicle.doubt,
  };
}

function periodColumns(vehicles: Measurement[]): object {
  const total = (part: keyof Metres): number => vehicles.reduce((sum, vehicle) => sum + vehicle[part], 0);
  const average = (part: keyof Metres): number | null => (vehicles.length > 0 ? total(part) / vehicles.length : null);
  return {
    vehicles: vehicles.length,
    total_distance_m: total('distanceM'),
    total_raw_distance_m: total('rawDistanceM'),
    total_break_distance_m: total('breakDistanceM'),
    total_gap_distance_m: total('gapDistanceM'),
    average_distance_m: average('distanceM'),
    average_raw_distance_m: average('rawDistanceM'),
    doubtful_vehicles: vehicles.filter((vehicle) => vehicle.doubt !== null).length,
    method_version: METHOD_VERSION,
  };
}
