import { createHash } from 'node:crypto';
import { followRoute, type Line, type RoadLeg, type Roads, type Route } from '../../roads';
import { chunks } from '../chunks';
import { transact } from '../transact';
import { schemaHas, type Session } from '../warehouse';

/** A metre or so: finer than any map is drawn. */
const UNITS_PER_DEGREE = 1e5;

interface Period {
  organizationId: string;
  periodId: string;
}

/** A row of `fm_road_routes`, under a hash of the vehicle and of all that decides the route's legs. */
export interface StoredRoute {
  key: string;
  legs: RoadLeg[];
}

/** Each position of the line is stored as its difference from the one before. */
type PackedLeg = [startMs: number, finishMs: number, addedM: number, line: number[]];

/**
 * The legs of one vehicle's routes, in order. Only routes that are not stored go to the engine, and each is stored as
 * soon as it is matched, so a retry goes on where the last attempt ended. Readers do not see it until `keepRoutes`.
 * No transaction may be open.
 */
export async function followRoutes(
  warehouse: Session,
  vehicle: Period & { vehicleKey: number },
  routes: Route[],
  { roads, signal }: { roads: Roads; signal?: AbortSignal },
): Promise<StoredRoute[]> {
  if (routes.length === 0) return [];
  const owner = { ...columnsOf(vehicle), vehicle_key: vehicle.vehicleKey };
  const rows = await warehouse
    .db('fm_road_routes')
    .where(owner)
    .select<Array<{ route_key: string; legs: string }>>('route_key', 'legs');
  const texts = new Map(rows.map((row) => [row.route_key, row.legs]));
  const keys = routes.map((route) => keyOf(roads, vehicle.vehicleKey, route));

  const missing = [...keys.entries()].filter(([, key]) => !texts.has(key));
  const matchMissing = async (): Promise<void> => {
    for (let next = missing.shift(); next; next = missing.shift()) {
      const row = { ...owner, route_key: next[1], legs: pack(await followRoute(roads, routes[next[0]]!, signal)) };
      await transact(warehouse, { signal }, async ({ db }) => {
        await db('fm_road_routes')
          .insert(row)
          .onConflict(['organization_id', 'period_id', 'vehicle_key', 'route_key'])
          .merge(['legs']);
      });
      texts.set(row.route_key, row.legs);
    }
  };
  await Promise.all(Array.from({ length: roads.concurrency }, matchMissing)).finally(() => (missing.length = 0));
  return keys.map((key) => ({ key, legs: unpack(texts.get(key)!) }));
}

/** In the transaction that stores a period's figures: shows readers the routes behind them, and deletes all others. */
export async function keepRoutes({ db }: Session, period: Period, keys: string[]): Promise<void> {
  const ofPeriod = columnsOf(period);
  const kept = new Set(keys);
  const rows = await db('fm_road_routes')
    .where(ofPeriod)
    .select<Array<{ id: number; route_key: string; in_use: number }>>('id', 'route_key', 'in_use');
  const fresh = rows.filter((row) => kept.has(row.route_key) && !row.in_use).map((row) => row.id);
  const unused = rows.filter((row) => !kept.has(row.route_key)).map((row) => row.id);
  for (const ids of chunks(fresh)) await db('fm_road_routes').whereIn('id', ids).update({ in_use: 1 });
  for (const ids of chunks(unused)) await db('fm_road_routes').whereIn('id', ids).delete();
}

/** Deletes a period's lines, which are positions. Its figures stay. */
export function forgetRoadLegs(transaction: Session, period: Period): Promise<void> {
  return keepRoutes(transaction, period, []);
}

/** The legs behind a stored `road_distance_m`, in order. Needs neither map nor engine. */
export async function readRoadLegs(session: Session, vehicle: Period & { vehicleId: string }): Promise<RoadLeg[]> {
  if (!schemaHas(session, 'roads')) return [];
  const { db } = session;
  const vehicleKey = db('fm_vehicles')
    .where({ organization_id: vehicle.organizationId, vehicle_id: vehicle.vehicleId })
    .select('id');
  const texts = await db('fm_road_routes')
    .where({ ...columnsOf(vehicle), in_use: 1 })
    .where('vehicle_key', vehicleKey)
    .pluck<string[]>('legs');
  return texts.flatMap(unpack).sort((a, b) => a.startMs - b.startMs);
}

function columnsOf({ organizationId, periodId }: Period): { organization_id: string; period_id: string } {
  return { organization_id: organizationId, period_id: periodId };
}

function keyOf(roads: Roads, vehicleKey: number, { waypoints, hops }: Route): string {
  const question = [roads.key, vehicleKey, waypoints, hops.map((hop) => [hop.from, hop.startMs, hop.finishMs])];
  return createHash('sha256').update(JSON.stringify(question)).digest('hex').slice(0, 32);
}

function pack(legs: RoadLeg[]): string {
  const packed = legs.map(({ startMs, finishMs, addedM, line }): PackedLeg => {
    const units = line.flat().map((degrees) => Math.round(degrees * UNITS_PER_DEGREE));
    return [startMs, finishMs, addedM, units.map((unit, n) => unit - (units[n - 2] ?? 0))];
  });
  return JSON.stringify(packed);
}

function unpack(text: string): RoadLeg[] {
  return (JSON.parse(text) as PackedLeg[]).map(([startMs, finishMs, addedM, steps]) => {
    const line: Line = [];
    for (let n = 0, lat = 0, lng = 0; n < steps.length; n += 2) {
      line.push([(lat += steps[n]!) / UNITS_PER_DEGREE, (lng += steps[n + 1]!) / UNITS_PER_DEGREE]);
    }
    return { startMs, finishMs, addedM, line };
  });
}
