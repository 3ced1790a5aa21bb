import { createHash } from 'node:crypto';
import { followRoute, type RoadLeg, type Roads, type Route } from '../roads';
import { transact, type Session } from '../warehouse';
import { readRoutes, writeRoute, type RouteOwner } from '../warehouse/roads';

/**
 * The legs of one vehicle's routes, in order, and the routes' keys. Only routes that are not stored go to the engine, and
 * each is stored as soon as it is matched, so a retry goes on where the last attempt ended. No transaction may be open.
 */
export async function followRoutes(
  warehouse: Session,
  owner: RouteOwner,
  routes: Route[],
  { roads, signal }: { roads: Roads; signal?: AbortSignal },
): Promise<{ keys: string[]; legs: RoadLeg[] }> {
  if (routes.length === 0) return { keys: [], legs: [] };
  const keys = routes.map((route) => keyOf(roads, owner.vehicleKey, route));
  const stored = await readRoutes(warehouse, owner, keys);

  const missing = [...keys.entries()].filter(([, key]) => !stored.has(key));
  const matchMissing = async (): Promise<void> => {
    for (let next = missing.shift(); next; next = missing.shift()) {
      const [index, key] = next;
      const legs = await followRoute(roads, routes[index]!, signal);
      stored.set(key, await transact(warehouse, { signal }, (session) => writeRoute(session, owner, key, legs)));
    }
  };
  await Promise.all(Array.from({ length: roads.concurrency }, matchMissing)).finally(() => (missing.length = 0));
  return { keys, legs: keys.flatMap((key) => stored.get(key)!) };
}

/** A hash of the vehicle and of all that decides the route's legs. */
function keyOf(roads: Roads, vehicleKey: number, { waypoints, hops }: Route): string {
  const question = [roads.key, vehicleKey, waypoints, hops.map((hop) => [hop.from, hop.startMs, hop.finishMs])];
  return createHash('sha256').update(JSON.stringify(question)).digest('hex').slice(0, 32);
}
