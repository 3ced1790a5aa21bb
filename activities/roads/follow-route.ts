import { geodesicM } from '../distance';
import type { Span } from '../time';
import type { Route } from './plan-routes';
import type { Line, Roads, Waypoint } from './roads';

/** Part of every map's key. Raise it whenever a road figure can change: the next run then matches all periods again. */
export const ROAD_METHOD_VERSION = 1;

/** A fix further from the road that was found for it is on another: one that the map lacks, or none. */
const OFF_ROAD_M = 25;
/** 144 km/h. */
const FASTEST_MPS = 40;

/** A hop that was measured along the road. Its times are those of two fixes of the track. */
export interface RoadLeg extends Span {
  /** How much longer the road is than the straight line. Never negative. */
  addedM: number;
  line: Line;
}

export interface RoadFigures {
  roadDistanceM: number;
  /** The part of the straight distance whose hops were measured along a road. */
  matchedM: number;
}

/** The hops of a route for which a road is found and believed. The others keep their straight lines. */
export async function followRoute(roads: Roads, { waypoints, hops }: Route, signal?: AbortSignal): Promise<RoadLeg[]> {
  const lines = await roads.match(waypoints, signal);
  return hops.flatMap(({ from, startMs, finishMs }) => {
    const line = lines[from];
    const addedM = line ? addedBy(line, waypoints[from]!, waypoints[from + 1]!) : null;
    return line && addedM !== null ? [{ startMs, finishMs, addedM, line }] : [];
  });
}

/** `legs` are those of all `routes`, in order. */
export function roadFiguresOf(distanceM: number, routes: Route[], legs: RoadLeg[]): RoadFigures {
  const starts = new Set(legs.map((leg) => leg.startMs));
  const matched = routes.flatMap((route) => route.hops).filter((hop) => starts.has(hop.startMs));
  return {
    roadDistanceM: legs.reduce((sum, leg) => sum + leg.addedM, distanceM),
    matchedM: matched.reduce((sum, hop) => sum + hop.countedM, 0),
  };
}

function addedBy(line: Line, from: Waypoint, to: Waypoint): number | null {
  const [first, last] = [line[0]!, line.at(-1)!];
  if (geodesicM(from.lat, from.lng, ...first) > OFF_ROAD_M || geodesicM(to.lat, to.lng, ...last) > OFF_ROAD_M)
    return null;
  let roadM = 0;
  for (let n = 1; n < line.length; n++) roadM += geodesicM(...line[n - 1]!, ...line[n]!);
  if (roadM > FASTEST_MPS * (to.seconds - from.seconds)) return null;
  return Math.max(0, roadM - geodesicM(...first, ...last));
}
