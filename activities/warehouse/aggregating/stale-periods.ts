import { mergeSpans, touches, type Span } from '../../time';
import type { Cause } from '../causes';
import { chunks, insertRows } from '../chunks';
import type { PeriodRef } from '../period-ref';
import { countRows } from '../rows';
import { spanOf, toSqlTime } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';

export interface StalePeriod extends PeriodRef {
  /** Where the next page starts. */
  cursor: number;
}

/** The marks on a period when its measuring began. Whatever is committed after that leaves a mark that stays. */
export interface MarksSeen {
  last: number;
  count: number;
}

/** A time in which the records of these vehicles have changed, or else those of any. */
export interface ChangedSpan extends Span {
  vehicleKeys?: number[];
}

type Touched = Row<'operating_periods'>;

/** Marks are only ever added, so that a measurement can clear exactly those that it saw. */
export async function markPeriods(
  { db }: Session,
  organizationId: string,
  periodIds: string[],
  cause: Cause,
): Promise<void> {
  const rows = [...new Set(periodIds)].map((period_id) => ({ organization_id: organizationId, period_id, cause }));
  await insertRows(db, 'fm_stale_periods', rows);
}

/** A period of one vehicle is touched only by that vehicle's spans. */
export async function periodsTouching(
  session: Session,
  organizationId: string,
  spans: ChangedSpan[],
): Promise<string[]> {
  const periods: Touched[][] = [];
  for (const chunk of chunks(mergeSpans(spans, 0), 50)) {
    const query = session
      .db('operating_periods')
      .where({ organization_id: organizationId, deleted_at: null })
      .where('finish', '>=', toSqlTime(chunk[0]!.startMs))
      .where('start', '<=', toSqlTime(chunk.at(-1)!.finishMs))
      .where((any) => {
        for (const { startMs, finishMs } of chunk) {
          any.orWhere(
            (one) => void one.where('finish', '>=', toSqlTime(startMs)).where('start', '<=', toSqlTime(finishMs)),
          );
        }
      });
    // All columns, since an older warehouse lacks that of the vehicle.
    periods.push(await query.select());
  }
  const touched = periods.flat();
  if (!touched.some((period) => period.only_vehicle_id)) return touched.map(({ id }) => id);
  const spansOf = await spansByVehicle(session, organizationId, spans);
  return touched
    .filter((period) => !period.only_vehicle_id || touches(spansOf(period.only_vehicle_id), spanOf(period)))
    .map(({ id }) => id);
}

async function spansByVehicle(
  { db }: Session,
  organizationId: string,
  spans: ChangedSpan[],
): Promise<(vehicleId: string) => Span[]> {
  const vehicles = await db('fm_vehicles').where('organization_id', organizationId).select('id', 'vehicle_id');
  const ofAll = mergeSpans(
    spans.filter((span) => !span.vehicleKeys),
    0,
  );
  const byKey = new Map(vehicles.map(({ id }) => [id, [...ofAll]]));
  for (const span of spans) for (const key of span.vehicleKeys ?? []) byKey.get(key)?.push(span);
  const byId = new Map(vehicles.map(({ id, vehicle_id }) => [vehicle_id, mergeSpans(byKey.get(id)!, 0)]));
  return (vehicleId) => byId.get(vehicleId) ?? [];
}

export async function markOtherMethodVersions({ db }: Session, methodVersion: number): Promise<void> {
  const rows = await db('period_distances')
    .whereNot('method_version', methodVersion)
    .whereNull('pruned_at')
    .select('organization_id', 'period_id');
  await insertRows(
    db,
    'fm_stale_periods',
    rows.map((row) => ({ ...row, cause: 'method' })),
  );
}

export function readStalePeriods({ db }: Session, page: { after: number; limit: number }): Promise<StalePeriod[]> {
  return db('fm_stale_periods')
    .groupBy('organization_id', 'period_id')
    .havingRaw('min(id) > ?', [page.after])
    .orderByRaw('min(id)')
    .limit(page.limit)
    .min({ cursor: 'id' })
    .select<StalePeriod[]>({ organizationId: 'organization_id', periodId: 'period_id' });
}

export function countStalePeriods({ db }: Session): Promise<number> {
  const periods = db('fm_stale_periods').distinct('organization_id', 'period_id').as('periods');
  return countRows(db.from(periods));
}

export type Mark = Row<'fm_stale_periods', 'id' | 'cause'>;

/** By period, in the order of their ids. Marks are made under one lock, so those rise in the order of their commits. */
export async function readMarks(
  { db }: Session,
  organizationId: string,
  periodIds: string[],
): Promise<Map<string, Mark[]>> {
  const marks = new Map<string, Mark[]>(periodIds.map((id) => [id, []]));
  for (const ids of chunks(periodIds)) {
    const rows = await db('fm_stale_periods').where('organization_id', organizationId).whereIn('period_id', ids);
    for (const row of rows.sort((a, b) => a.id - b.id)) marks.get(row.period_id)!.push(row);
  }
  return marks;
}

/** Removes the marks that a measuring saw, by period, and the pieces that were measured under them. */
export async function clearMarks({ db }: Session, organizationId: string, seen: Map<string, Mark[]>): Promise<void> {
  const markIds = [...seen.values()].flat().map(({ id }) => id);
  for (const ids of chunks(markIds)) await db('fm_stale_periods').whereIn('id', ids).delete();
  const pieces = db('fm_period_pieces').where('organization_id', organizationId);
  for (const periodId of await pieces.clone().distinct().pluck('period_id')) {
    const last = seen.get(periodId)?.at(-1);
    if (last) await pieces.clone().where('period_id', periodId).where('last_mark', '<=', last.id).delete();
  }
}
