import type { Span } from '../../time';
import { fromSqlTime, sqlRange } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import type { KnownVehicle } from './read-known-ids';

const PERIODS_NAMED = 3;

/** When a vehicle was seen, for one that is not in a period. */
export interface Whereabouts {
  lastFixBefore: Date | null;
  firstFixAfter: Date | null;
  /** The periods that it is in, the nearest in time first. */
  nearestPeriodIds: string[];
}

export async function readWhereabouts({ db }: Session, vehicle: KnownVehicle, period: Span): Promise<Whereabouts> {
  const [start, finish] = sqlRange(period);
  const nearestFix = async (side: '<' | '>', time: string): Promise<Date | null> => {
    const [at] = await db('fm_fixes')
      .where('vehicle_key', vehicle.key)
      .where('gps_time', side, time)
      .orderBy('gps_time', side === '<' ? 'desc' : 'asc')
      .limit(1)
      .pluck<string[]>('gps_time');
    return at === undefined ? null : new Date(fromSqlTime(at));
  };
  const periods = await db({ v: 'vehicle_period_distances' })
    .join({ p: 'period_distances' }, { 'p.organization_id': 'v.organization_id', 'p.period_id': 'v.period_id' })
    .where({ 'v.organization_id': vehicle.organizationId, 'v.vehicle_id': vehicle.vehicleId })
    .orderBy('p.period_id')
    .select<Row<'period_distances', 'period_id' | 'start'>[]>('p.period_id', 'p.start');
  const awayMs = (row: { start: string }): number => Math.abs(fromSqlTime(row.start) - period.startMs);
  return {
    lastFixBefore: await nearestFix('<', start),
    firstFixAfter: await nearestFix('>', finish),
    nearestPeriodIds: periods
      .sort((a, b) => awayMs(a) - awayMs(b))
      .slice(0, PERIODS_NAMED)
      .map((row) => row.period_id),
  };
}
