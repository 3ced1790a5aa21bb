import { createHash } from 'node:crypto';
import type { MeasuredVehicle, Roads } from '../roads';
import type { Span } from '../time';
import { keptFrom, periodKeyOf, readSettings, transact, type PeriodRef, type Session } from '../warehouse';
import { clearMarks, closedAmong, readMarks, readSpan, replaceFigures, type MarksSeen } from '../warehouse/aggregating';
import { readShifts } from '../warehouse/queries';
import { keepRoutes, requireRoads, type RoadChoice } from '../warehouse/roads';
import { measureVehicles } from './measure-vehicles';

export interface MeasureOptions {
  roads?: RoadChoice<Roads>;
  signal?: AbortSignal;
  /** Goes into the rows of `distance_changes`. */
  runId?: string;
}

/** Replaces a stale period's rows in the distance tables. Returns false if another run has done it already. */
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
  { roads: choice, signal, runId }: MeasureOptions,
): Promise<boolean> {
  const roads = typeof choice === 'object' ? choice : undefined;
  // Vehicles come in the order of loading or of pieces, and a sum of doubles depends on its order.
  const inOrder = vehicles.toSorted((a, b) => (a.vehicleId < b.vehicleId ? -1 : 1));
  const routeKeys = vehicles.flatMap((vehicle) => vehicle.routeKeys);
  const hash = createHash('sha256').update(JSON.stringify(periodKeyOf(period)));
  return transact(warehouse, { lock: `period ${hash.digest('hex').slice(0, 32)}`, signal }, async (session) => {
    const { pruning, zone } = await readSettings(session, ['pruning', 'zone'], { hold: true });
    // A mark that has gone was cleared by another run, which may have seen newer fixes, and has deleted our routes.
    if ((await readMarks(session, period, marks.last)).count !== marks.count) return false;
    await requireRoads(session, roads);
    const cause = await clearMarks(session, period, marks);

    // `prune` closes a period before it deletes a fix, so one that is still open has been read whole.
    const lacksPositions = span !== null && span.startMs < keptFrom(pruning)(period.organizationId);
    if (lacksPositions || (await closedAmong(session, period.organizationId, [period.periodId])).size > 0) return true;

    await replaceFigures(session, period, { span, vehicles: inOrder, roads, zone: zone ?? 'UTC', cause, runId });
    await keepRoutes(session, period, routeKeys);
    return true;
  });
}
