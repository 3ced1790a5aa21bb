import type { MeasuredVehicle, RoadMap } from '../../roads';
import type { Span } from '../../time';
import { insertRows } from '../chunks';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import { spanOf, sqlRange } from '../sql-time';
import type { Session } from '../warehouse';
import { periodColumns, vehicleColumns } from './figure-columns';

/** Null for a period that has been deleted, or whose events have been withdrawn. */
export async function readSpan({ db }: Session, period: PeriodRef): Promise<Span | null> {
  const times = await db('operating_periods')
    .where({ organization_id: period.organizationId, id: period.periodId, deleted_at: null })
    .first('start', 'finish');
  return times ? spanOf(times) : null;
}

/** Replaces a period's rows in both distance tables. With no span, it leaves none. */
export async function replaceFigures(
  { db }: Session,
  period: PeriodRef,
  { span, vehicles, roads }: { span: Span | null; vehicles: MeasuredVehicle[]; roads?: RoadMap },
): Promise<void> {
  const key = periodKeyOf(period);
  await db('vehicle_period_distances').where(key).delete();
  await db('period_distances').where(key).delete();
  if (!span) return;
  const rows = vehicles.map((vehicle) => vehicleColumns(period, vehicle));
  await insertRows(db, 'vehicle_period_distances', rows);
  const [start, finish] = sqlRange(span);
  await db('period_distances').insert({ ...key, start, finish, ...periodColumns(vehicles, roads) });
}
