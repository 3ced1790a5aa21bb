import { createHash } from 'node:crypto';
import type { Roads } from '../../roads';
import type { Span } from '../../time';
import { insertRows } from '../chunks';
import { readShifts } from '../queries';
import { keepRoutes, measureVehicles, requireRoads, type MeasuredVehicle, type RoadChoice } from '../roads';
import { keptFrom, readSettings } from '../settings';
import { fromSqlTime, sqlRange } from '../sql-time';
import { transact } from '../transact';
import type { Session } from '../warehouse';
import { closedAmong } from './closed-periods';
import { periodColumns, vehicleColumns } from './figure-columns';
import type { PeriodRef } from './stale-periods';

export interface MeasureOptions {
  roads?: RoadChoice<Roads>;
  signal?: AbortSignal;
}

/** The marks on a period when its measuring began. Whatever is committed after that leaves a mark that stays. */
export interface MarksSeen {
  last: number;
  count: number;
}

/** Replaces a stale period's rows in both distance tables. Returns false if another run has done it already. */
export async function measurePeriod(
  warehouse: Session,
  period: PeriodRef,
  options: MeasureOptions = {},
): Promise<boolean> {
  for (;;) {
    const marks = await readMarks(warehouse, period);
    if (marks.count === 0) return false;
    const span = await readSpan(warehouse, period);
    const vehicles = span ? await measureWithin(warehouse, period, { period: span }, options) : [];
    if (await storePeriod(warehouse, { ...period, marks, span }, vehicles, options)) return true;
  }
}

export function keyOf({ organizationId, periodId }: PeriodRef): { organization_id: string; period_id: string } {
  return { organization_id: organizationId, period_id: periodId };
}

/** Marks are made under one lock, so their ids rise in the order of their commits. */
export async function readMarks(
  { db }: Session,
  period: PeriodRef,
  upTo = Number.MAX_SAFE_INTEGER,
): Promise<MarksSeen> {
  const ids = await db('fm_stale_periods')
    .where(keyOf(period))
    .where('id', '<=', upTo)
    .orderBy('id')
    .pluck<number[]>('id');
  return { last: ids.at(-1) ?? 0, count: ids.length };
}

/** Null for a period that has been deleted, or whose events have been withdrawn. */
export async function readSpan({ db }: Session, period: PeriodRef): Promise<Span | null> {
  const times = await db('operating_periods')
    .where({ organization_id: period.organizationId, id: period.periodId, deleted_at: null })
    .first<{ start: string; finish: string } | undefined>('start', 'finish');
  return times ? { startMs: fromSqlTime(times.start), finishMs: fromSqlTime(times.finish) } : null;
}

/** With no transaction open: matching can take minutes, and SQLite has one writer. */
export async function measureWithin(
  warehouse: Session,
  { organizationId, periodId }: PeriodRef,
  request: { period: Span; keyRange?: [number, number] },
  { roads: choice, signal }: MeasureOptions,
): Promise<MeasuredVehicle[]> {
  const roads = typeof choice === 'object' ? choice : undefined;
  await requireRoads(warehouse, roads);
  const shifts = readShifts(warehouse, { organizationId, periodId, ...request });
  return measureVehicles(warehouse, { organizationId, periodId }, shifts, { roads, signal });
}

/** In one transaction, so that readers see the old rows or the new. Returns false if the vehicles must be measured again. */
export function storePeriod(
  warehouse: Session,
  { marks, span, ...period }: PeriodRef & { marks: MarksSeen; span: Span | null },
  vehicles: MeasuredVehicle[],
  { roads: choice, signal }: MeasureOptions,
): Promise<boolean> {
  const roads = typeof choice === 'object' ? choice : undefined;
  const key = keyOf(period);
  const lock = `period ${createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 32)}`;
  return transact(warehouse, { lock, signal }, async (session) => {
    const { db } = session;
    const { pruning } = await readSettings(session, ['pruning'], { hold: true });
    // A mark that has gone was cleared by another run, which may have seen newer fixes, and has deleted our routes.
    if ((await readMarks(session, period, marks.last)).count !== marks.count) return false;
    await requireRoads(session, roads);
    await db('fm_stale_periods').where(key).where('id', '<=', marks.last).delete();
    await db('fm_period_pieces').where(key).where('last_mark', '<=', marks.last).delete();

    // `prune` closes a period before it deletes a fix, so one that is still open has been read whole.
    const lacksPositions = span !== null && span.startMs < keptFrom(pruning)(period.organizationId);
    if (lacksPositions || (await closedAmong(session, period.organizationId, [period.periodId])).size > 0) return true;

    await db('vehicle_period_distances').where(key).delete();
    await db('period_distances').where(key).delete();
    await insertRows(
      db,
      'vehicle_period_distances',
      vehicles.map((vehicle) => vehicleColumns(period, vehicle)),
    );
    if (span) {
      const [start, finish] = sqlRange(span);
      await db('period_distances').insert({ ...key, start, finish, ...periodColumns(vehicles, roads) });
    }
    await keepRoutes(
      session,
      period,
      vehicles.flatMap((vehicle) => vehicle.routeKeys),
    );
    return true;
  });
}
