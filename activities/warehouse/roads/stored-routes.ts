import type { Line, RoadLeg } from '../../roads';
import { chunks } from '../chunks';
import { periodKeyOf, type PeriodRef } from '../period-ref';
import { schemaHas, type Session } from '../warehouse';

/** A metre or so: finer than any map is drawn. */
const UNITS_PER_DEGREE = 1e5;

/** Each position of the line is stored as its difference from the one before. */
type PackedLeg = [startMs: number, finishMs: number, addedM: number, line: number[]];

export type RouteOwner = PeriodRef & { vehicleKey: number };

/** The legs of those of a vehicle's routes that are stored, by the key of each. */
export async function readRoutes({ db }: Session, owner: RouteOwner, keys: string[]): Promise<Map<string, RoadLeg[]>> {
  const routes = new Map<string, RoadLeg[]>();
  for (const some of chunks(keys)) {
    const rows = await db('fm_road_routes')
      .where({ ...periodKeyOf(owner), vehicle_key: owner.vehicleKey })
      .whereIn('route_key', some)
      .select('route_key', 'legs');
    for (const row of rows) routes.set(row.route_key, unpack(row.legs));
  }
  return routes;
}

/** Readers do not see the route until `keepRoutes`. Returns its legs as they are stored. */
export async function writeRoute({ db }: Session, owner: RouteOwner, key: string, legs: RoadLeg[]): Promise<RoadLeg[]> {
  const row = { ...periodKeyOf(owner), vehicle_key: owner.vehicleKey, route_key: key, legs: pack(legs) };
  await db('fm_road_routes')
    .insert(row)
    .onConflict(['organization_id', 'period_id', 'vehicle_key', 'route_key'])
    .merge(['legs']);
  return unpack(row.legs);
}

/** In the transaction that stores periods' figures: shows readers the routes behind them, by period, and deletes all others. */
export async function keepRoutes(
  { db }: Session,
  organizationId: string,
  keys: Map<string, Set<string>>,
): Promise<void> {
  const [fresh, unused]: [number[], number[]] = [[], []];
  for (const ids of chunks([...keys.keys()])) {
    const rows = await db('fm_road_routes')
      .where('organization_id', organizationId)
      .whereIn('period_id', ids)
      .select('id', 'period_id', 'route_key', 'in_use');
    for (const row of rows) {
      if (!keys.get(row.period_id)!.has(row.route_key)) unused.push(row.id);
      else if (!row.in_use) fresh.push(row.id);
    }
  }
  for (const ids of chunks(fresh)) await db('fm_road_routes').whereIn('id', ids).update({ in_use: 1 });
  for (const ids of chunks(unused)) await db('fm_road_routes').whereIn('id', ids).delete();
}

/** Deletes a period's lines, which are positions. Its figures stay. */
export function forgetRoadLegs(transaction: Session, period: PeriodRef): Promise<void> {
  return keepRoutes(transaction, period.organizationId, new Map([[period.periodId, new Set()]]));
}

/** The legs behind a stored `road_distance_m`, in order. Needs neither map nor engine. */
export async function readRoadLegs(session: Session, vehicle: PeriodRef & { vehicleId: string }): Promise<RoadLeg[]> {
  if (!schemaHas(session, 'roads')) return [];
  const { db } = session;
  const vehicleKey = db('fm_vehicles')
    .where({ organization_id: vehicle.organizationId, vehicle_id: vehicle.vehicleId })
    .select('id');
  const texts = await db('fm_road_routes')
    .where({ ...periodKeyOf(vehicle), in_use: 1 })
    .where('vehicle_key', vehicleKey)
    .pluck('legs');
  return texts.flatMap(unpack).sort((a, b) => a.startMs - b.startMs);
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
