import { setImmediate as yieldToTimers } from 'node:timers/promises';
import { findSharedInstants, surveyShift, type Shift } from '../distance';
import { planRoutes, roadFiguresOf, sparseDistanceM, type MeasuredVehicle, type Roads } from '../roads';
import { reportedSpans } from '../statements';
import type { Span } from '../time';
import type { PeriodRef, Session } from '../warehouse';
import { readBordersM } from '../warehouse/queries';
import { followRoutes } from './follow-routes';

/** More than one, so that the engine has work while a vehicle's routes are read or stored. */
const VEHICLES_PER_PROCESS = 3;
/** Heartbeats, and the queries that read ahead, need turns of the event loop. */
const YIELD_EVERY_MS = 5;
const FIXES_READ_AHEAD = 50_000;

type VehicleShift = { vehicleId: string; vehicleKey: number; shift: Shift };

/** Measures a period's shifts, along the roads too if there is a map. No transaction may be open. */
export async function measureVehicles(
  warehouse: Session,
  period: PeriodRef,
  shifts: AsyncIterator<VehicleShift>,
  { roads, signal }: { roads?: Roads; signal?: AbortSignal },
): Promise<MeasuredVehicle[]> {
  const vehicles = new Map<number, MeasuredVehicle>();
  let span: Span | undefined;
  // Several vehicles are with the engine at once, while the next are read and cleaned.
  const matching = new Set<Promise<unknown>>();
  const failures: unknown[] = [];
  let yieldedAtMs = -Infinity;
  try {
    for await (const { vehicleId, vehicleKey, shift } of readAhead(shifts)) {
      signal?.throwIfAborted();
      if (performance.now() - yieldedAtMs > YIELD_EVERY_MS) {
        await yieldToTimers();
        yieldedAtMs = performance.now();
      }
      const survey = surveyShift(shift);
      if (!survey) continue;
      span = shift.period;
      const { measurement, labels, ways } = survey;
      const { atMs } = shift.track;
      const sparseM = sparseDistanceM(ways);
      const vehicle: MeasuredVehicle = {
        vehicleId,
        ...measurement,
        labels,
        firstFixMs: atMs[0]!,
        lastFixMs: atMs[atMs.length - 1]!,
        borderDistanceM: 0,
        reported: reportedSpans(atMs, shift.period),
        sparseM: Math.min(sparseM, measurement.distanceM),
        roadDistanceM: roads ? measurement.distanceM : null,
        matchedM: roads ? 0 : null,
        routeKeys: [],
        sharedInstants: findSharedInstants(shift.track),
      };
      vehicles.set(vehicleKey, vehicle);
      if (!roads || sparseM === 0) continue;

      const routes = planRoutes(ways);
      const work: Promise<unknown> = followRoutes(warehouse, { ...period, vehicleKey }, routes, { roads, signal })
        .then(({ keys, legs }) =>
          Object.assign(vehicle, roadFiguresOf(vehicle.distanceM, routes, legs), { routeKeys: keys }),
        )
        .catch((error: unknown) => failures.push(error))
        .finally(() => matching.delete(work));
      matching.add(work);
      if (matching.size >= VEHICLES_PER_PROCESS * roads.concurrency) await Promise.race(matching);
      if (failures.length > 0) break;
    }
  } finally {
    await Promise.all(matching);
  }
  if (failures.length > 0) throw failures[0];
  for (const [key, borderM] of span ? await readBordersM(warehouse, [...vehicles.keys()], span) : [])
    vehicles.get(key)!.borderDistanceM = borderM;
  return [...vehicles.values()];
}

/** Has the database find the next fixes while these are cleaned. */
async function* readAhead(shifts: AsyncIterator<VehicleShift>): AsyncGenerator<VehicleShift> {
  const readBatch = async (): Promise<VehicleShift[]> => {
    const batch: VehicleShift[] = [];
    for (let fixes = 0; fixes < FIXES_READ_AHEAD;) {
      const next = await shifts.next();
      if (next.done) break;
      batch.push(next.value);
      fixes += next.value.shift.track.atMs.length;
    }
    return batch;
  };
  for (let batch = await readBatch(); batch.length > 0;) {
    const next = readBatch();
    const settled = next.catch(() => undefined);
    try {
      yield* batch;
    } finally {
      // No query is left running by a caller that gives up.
      await settled;
    }
    batch = await next;
  }
}
