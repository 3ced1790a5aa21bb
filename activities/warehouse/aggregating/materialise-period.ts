import { createHash } from 'node:crypto';
import { METHOD_VERSION, type Metres } from '../../distance';
import type { RoadMap, Roads } from '../../roads';
import { chunks, insertRows } from '../chunks';
import { readShifts } from '../queries';
import { keepRoutes, measureVehicles, requireRoads, type MeasuredVehicle, type RoadChoice } from '../roads';
import { fromSqlTime } from '../sql-time';
import { transact } from '../transact';
import type { Session } from '../warehouse';
import type { PeriodRef } from './stale-periods';

export interface MeasureOptions {
  roads?: RoadChoice<Roads>;
  signal?: AbortSignal;
}

/**
 * Replaces a stale period's rows in both distance tables, in one transaction, so that readers see the old or the new.
 * Returns false if another run has done it already.
 */
export async function measurePeriod(
  warehouse: Session,
  period: PeriodRef,
  options: MeasureOptions | AbortSignal = {},
): Promise<boolean> {
  const { roads: choice, signal }: MeasureOptions = options instanceof AbortSignal ? { signal: options } : options;
  const roads = typeof choice === 'object' ? choice : undefined;
  const key = { organization_id: period.organizationId, period_id: period.periodId };
  const lock = `period ${createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 32)}`;
  const readMarks = ({ db }: Session): Promise<number[]> => db('fm_stale_periods').where(key).pluck<number[]>('id');
  for (;;) {
    // Read before all else: whatever is committed from here on leaves a mark that stays.
    const marks = await readMarks(warehouse);
    if (marks.length === 0) return false;
    await requireRoads(warehouse, roads);
    const times = await warehouse
      .db('operating_periods')
      .where({ organization_id: period.organizationId, id: period.periodId, deleted_at: null })
      .first<{ start: string; finish: string } | undefined>('start', 'finish');
    // With no transaction open: matching can take minutes, and SQLite has one writer.
    const span = times && { startMs: fromSqlTime(times.start), finishMs: fromSqlTime(times.finish) };
    const shifts = span && readShifts(warehouse, { organizationId: period.organizationId, period: span });
    const vehicles = shifts ? await measureVehicles(warehouse, period, shifts, { roads, signal }) : [];

    const isStored = await transact(warehouse, { lock, signal }, async (session) => {
      const { db } = session;
      // A mark that has gone was cleared by another run, which may have seen newer fixes, and has deleted our routes.
      const left = new Set(await readMarks(session));
      if (!marks.every((mark) => left.has(mark))) return false;
      await requireRoads(session, roads);

      await db('vehicle_period_distances').where(key).delete();
      await db('period_distances').where(key).delete();
      await insertRows(
        db,
        'vehicle_period_distances',
        vehicles.map((vehicle) => ({ ...key, ...vehicleColumns(vehicle) })),
      );
      if (times) await db('period_distances').insert({ ...key, ...times, ...periodColumns(vehicles, roads) });
      await keepRoutes(
        session,
        period,
        vehicles.flatMap((vehicle) => vehicle.routeKeys),
      );
      for (const ids of chunks(marks)) await db('fm_stale_periods').whereIn('id', ids).delete();
      return true;
    });
    if (isStored) return true;
  }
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
    sparse_distance_m: vehicle.sparseM,
    road_distance_m: vehicle.roadDistanceM,
    road_matched_share: vehicle.matchedM === null ? null : shareOf(vehicle.matchedM, vehicle.sparseM),
  };
}

function periodColumns(vehicles: MeasuredVehicle[], roads: RoadMap | undefined): object {
  type Part = keyof Metres | 'sparseM' | 'shortfallM' | 'roadDistanceM' | 'matchedM';
  const total = (part: Part): number => vehicles.reduce((sum, vehicle) => sum + (vehicle[part] ?? 0), 0);
  const average = (part: Part): number | null => (vehicles.length > 0 ? total(part) / vehicles.length : null);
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
    total_sparse_distance_m: total('sparseM'),
    likely_shortfall_m: total('shortfallM'),
    ...(roads && {
      total_road_distance_m: total('roadDistanceM'),
      average_road_distance_m: average('roadDistanceM'),
      road_matched_share: shareOf(total('matchedM'), total('sparseM')),
      road_key: roads.key,
    }),
  };
}

function shareOf(partM: number, wholeM: number): number | null {
  return wholeM > 0 ? Math.min(1, partM / wholeM) : null;
}
