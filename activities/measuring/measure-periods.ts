import { createHash } from 'node:crypto';
import type { MeasuredVehicle, Roads } from '../roads';
import type { Threads } from '../threads';
import { chiefCause, keptFrom, periodKeyOf, readSettings, transact, type PeriodRef, type Session } from '../warehouse';
import {
  clearMarks,
  closedAmong,
  readMarks,
  replaceFigures,
  type Mark,
  type MarksSeen,
} from '../warehouse/aggregating';
import { readDefinitions, type Definition } from '../warehouse/queries';
import { keepRoutes, requireRoads, type RoadChoice } from '../warehouse/roads';
import { measureVehicles, type Means } from './measure-vehicles';
import { estimateFixes, planReadings, type OpenPeriod, type Reading } from './plan-readings';

/** With more fixes, or more vehicles, a period's own activity and transaction cost little beside its measuring. */
const SMALL = { fixes: 20_000, vehicles: 4000 };
/** Small periods are stored together until they may have so many rows of vehicles. */
const ROWS_PER_TRANSACTION = 20_000;

export interface MeasureOptions extends Pick<Means, 'mostShiftFixes'> {
  roads?: RoadChoice<Roads>;
  threads?: Threads;
  signal?: AbortSignal;
  /** Goes into the rows of `distance_changes`. */
  runId?: string;
}

/** A stale period as it stood when its measuring began. */
export interface Stale {
  periodId: string;
  marks: MarksSeen;
  /** Null for a period that has been deleted, or whose events have been withdrawn. */
  definition: Definition | null;
}

/** Replaces a stale period's rows in the distance tables. Returns false if another run has done it already. */
export async function measurePeriod(
  warehouse: Session,
  { organizationId, periodId }: PeriodRef,
  options: MeasureOptions = {},
): Promise<boolean> {
  for (;;) {
    const stale = await readStale(warehouse, organizationId, [periodId]);
    if (stale.length === 0) return false;
    const readings = await planReadings(warehouse, organizationId, stale.filter(isOpen));
    const vehicles = await measureReadings(warehouse, organizationId, readings, options);
    if ((await storePeriods(warehouse, organizationId, stale, vehicles, options)).length > 0) return true;
  }
}

/**
 * Measures those of these periods that are small, many with each query. Returns the ones that it stored. The others are
 * large, or another run has got in between.
 */
export async function measureSmallPeriods<Period extends PeriodRef>(
  warehouse: Session,
  periods: Period[],
  options: MeasureOptions = {},
): Promise<Set<Period>> {
  const done = new Set<Period>();
  for (const organizationId of new Set(periods.map((period) => period.organizationId))) {
    const own = new Map(periods.flatMap((one) => (one.organizationId === organizationId ? [[one.periodId, one]] : [])));
    const stale = await readStale(warehouse, organizationId, [...own.keys()]);
    const open = stale.filter(isOpen);
    const groups = await groupSmall(warehouse, await planReadings(warehouse, organizationId, open));
    for (const [n, readings] of groups.entries()) {
      const vehicles = await measureReadings(warehouse, organizationId, readings, options);
      const some = stale.filter((one) => (isOpen(one) ? vehicles.has(one.periodId) : n === 0));
      for (const id of await storePeriods(warehouse, organizationId, some, vehicles, options)) done.add(own.get(id)!);
    }
  }
  return done;
}

/** The readings of small periods, in at least one group. Each group is for one transaction. */
async function groupSmall(warehouse: Session, readings: Reading[]): Promise<Reading[][]> {
  const groups: Reading[][] = [[]];
  let rows = 0;
  for (const reading of readings) {
    const { vehicles, periods } = reading;
    const enough = periods.length * SMALL.fixes;
    if (vehicles.length > SMALL.vehicles) continue;
    // One vehicle's period cannot be cut into pieces, so its size changes nothing.
    if (vehicles.length > 1 && (await estimateFixes(warehouse, reading, enough)) > enough) continue;
    const step = Math.floor(ROWS_PER_TRANSACTION / Math.max(1, vehicles.length));
    for (let start = 0; start < periods.length; start += step) {
      const some = periods.slice(start, start + step);
      const finishMs = Math.max(...some.map(({ definition }) => definition.span.finishMs));
      rows += some.length * vehicles.length;
      if (rows > ROWS_PER_TRANSACTION) [rows, groups[groups.length]] = [some.length * vehicles.length, []];
      groups.at(-1)!.push({ vehicles, periods: some, span: { startMs: some[0]!.definition.span.startMs, finishMs } });
    }
  }
  return groups;
}

/** Those of these periods that are stale. The marks are read first, so whatever changes afterwards leaves a new one. */
export async function readStale(warehouse: Session, organizationId: string, periodIds: string[]): Promise<Stale[]> {
  const marks = await readMarks(warehouse, organizationId, periodIds);
  const marked = periodIds.filter((id) => marks.get(id)!.length > 0);
  const definitions = await readDefinitions(warehouse, organizationId, marked);
  return marked.map((periodId) => {
    const [own, definition] = [marks.get(periodId)!, definitions.get(periodId)];
    return {
      periodId,
      marks: { last: own.at(-1)!.id, count: own.length },
      definition: definition && !definition.isDeleted ? definition : null,
    };
  });
}

export function isOpen(period: Stale): period is Stale & OpenPeriod {
  return period.definition !== null;
}

/** With no transaction open: matching can take minutes, and SQLite has one writer. */
export async function measureReadings(
  warehouse: Session,
  organizationId: string,
  readings: Reading[],
  options: MeasureOptions,
): Promise<Map<string, MeasuredVehicle[]>> {
  const roads = roadsOf(options);
  await requireRoads(warehouse, roads);
  return measureVehicles(warehouse, organizationId, readings, { ...options, roads });
}

/** In one transaction, so that readers see the old rows or the new. Returns the ids of all but those that must be measured again. */
export async function storePeriods(
  warehouse: Session,
  organizationId: string,
  periods: Stale[],
  vehicles: Map<string, MeasuredVehicle[]>,
  options: MeasureOptions,
): Promise<string[]> {
  if (periods.length === 0) return [];
  const { signal, runId } = options;
  const roads = roadsOf(options);
  const periodIds = periods.map(({ periodId }) => periodId);
  const lock = periodIds.map((periodId) => {
    const hash = createHash('sha256').update(JSON.stringify(periodKeyOf({ organizationId, periodId })));
    return `period ${hash.digest('hex').slice(0, 32)}`;
  });
  return transact(warehouse, { lock, signal }, async (session) => {
    const { pruning, zone } = await readSettings(session, ['pruning', 'zone'], { hold: true });
    const marksNow = await readMarks(session, organizationId, periodIds);
    const seen = new Map<string, Mark[]>();
    for (const { periodId, marks } of periods) {
      const own = marksNow.get(periodId)!.filter(({ id }) => id <= marks.last);
      // A mark that has gone was cleared by another run, which may have seen newer fixes, and has deleted our routes.
      if (own.length === marks.count) seen.set(periodId, own);
    }
    if (seen.size === 0) return [];
    await requireRoads(session, roads);
    await clearMarks(session, organizationId, seen);

    // `prune` closes a period before it deletes a fix, so one that is still open has been read whole.
    const keptFromMs = keptFrom(pruning)(organizationId);
    const closed = await closedAmong(session, organizationId, [...seen.keys()]);
    const measurings = periods
      .filter(({ periodId }) => seen.has(periodId) && !closed.has(periodId))
      .filter(({ definition }) => !definition || definition.span.startMs >= keptFromMs)
      .map(({ periodId, definition }) => ({
        organizationId,
        periodId,
        definition,
        // Vehicles come in the order of loading or of pieces, and a sum of doubles depends on its order.
        vehicles: (vehicles.get(periodId) ?? []).toSorted((a, b) => (a.vehicleId < b.vehicleId ? -1 : 1)),
        cause: chiefCause(seen.get(periodId)!.map(({ cause }) => cause)),
      }));
    await replaceFigures(session, organizationId, measurings, { roads, zone: zone ?? 'UTC', runId });
    const routeKeys = measurings.map(
      (one) => [one.periodId, new Set(one.vehicles.flatMap((own) => own.routeKeys))] as const,
    );
    await keepRoutes(session, organizationId, new Map(routeKeys));
    return [...seen.keys()];
  });
}

function roadsOf({ roads }: MeasureOptions): Roads | undefined {
  return typeof roads === 'object' ? roads : undefined;
}
