import { geodesicM } from '../distance';
import type { Span } from '../time';
import type { Route } from './plan-routes';
import type { Line, Road, Roads, Waypoint } from './roads';

/** Part of every map's key. Raise it whenever a road figure can change: the next run then matches all periods again. */
export const ROAD_METHOD_VERSION = 1;

/** A fix further from the road that was found for it is on another: one that the map lacks, or none. */
const ON_ROAD_M = 25;
/** Between tall buildings a fix can be twice as far off. That is let pass where it is little beside a direct hop. */
const NEAR_ROAD_M = 50;
const NEAR_ROAD_SHARE = 0.08;
/** More than a grid of streets adds to a straight line. Such a road may be the way round one that the map lacks. */
const DETOUR_RATIO = 1.5;
/** How much faster than the map's speeds, or than the vehicle drives elsewhere, a detour may have been driven. */
const HASTE_MARGIN = 1.15;
/** 200 km/h. */
const FASTEST_MPS = 55;
/**
 * A map's corners are sharp, and its lines jog where a road divides. Chords of this length round a right angle as an arc
 * of 9 m does, which is how a vehicle takes it.
 */
const CHORD_M = 20;
const STEPS_PER_CHORD = 4;

/** A hop that was measured along the road. Its times are those of two fixes of the track. */
export interface RoadLeg extends Span {
  /** How much longer the road is than the straight line. Never negative. */
  addedM: number;
  line: Line;
}

interface RoadFigures {
  roadDistanceM: number;
  /** The part of the straight distance whose hops were measured along a road. */
  matchedM: number;
}

/** The hops of a route for which a road is found and believed. The others keep their straight lines. */
export async function followRoute(roads: Roads, { waypoints, hops }: Route, signal?: AbortSignal): Promise<RoadLeg[]> {
  const found = await roads.match(waypoints, signal);
  const candidates = found.map((road, hop) => road && weigh(road, waypoints[hop]!, waypoints[hop + 1]!));
  return hops.flatMap(({ from, startMs, finishMs }) => {
    const own = candidates[from];
    if (!own || (own.isDetour && own.haste > HASTE_MARGIN * usualHaste(candidates, own))) return [];
    return [{ startMs, finishMs, addedM: own.addedM, line: own.line }];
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

interface Candidate {
  line: Line;
  addedM: number;
  isDetour: boolean;
  /** The speed that it takes to drive this road in the hop's time, as a multiple of the map's. */
  haste: number;
}

/** Null where the fixes do not lie on this road, or no vehicle could have driven it in the time. */
function weigh({ line, usualS }: Road, from: Waypoint, to: Waypoint): Candidate | null {
  const [first, last] = [line[0]!, line.at(-1)!];
  const straightM = geodesicM(from.lat, from.lng, to.lat, to.lng);
  const seconds = to.seconds - from.seconds;
  const roadM = drivenLengthM(line);
  const isDetour = roadM > DETOUR_RATIO * straightM;
  const offRoadM = Math.max(geodesicM(from.lat, from.lng, ...first), geodesicM(to.lat, to.lng, ...last));
  const isNear = offRoadM <= ON_ROAD_M || (!isDetour && offRoadM <= Math.min(NEAR_ROAD_M, NEAR_ROAD_SHARE * straightM));
  if (!isNear || roadM > FASTEST_MPS * seconds) return null;
  // Only bends add metres. That the road's ends are further apart than the fixes is no more than the receiver's error.
  const addedM = Math.max(0, roadM - Math.max(straightM, geodesicM(...first, ...last)));
  return { line, addedM, isDetour, haste: usualS / seconds };
}

/** The map's speeds are often guesses, so a vehicle that outruns them on its other hops is believed on this one too. */
function usualHaste(candidates: Array<Candidate | null>, own: Candidate): number {
  const others = candidates.flatMap((other) => (other && other !== own ? [other.haste] : [])).sort((a, b) => b - a);
  return Math.max(1, others[others.length >> 2] ?? DETOUR_RATIO);
}

/** The line's length in chords, averaged over where the first chord ends. */
function drivenLengthM(line: Line): number {
  const lengthsM = line.slice(1).map((position, n) => geodesicM(...line[n]!, ...position));
  const totalM = lengthsM.reduce((sum, lengthM) => sum + lengthM, 0);
  const steps = Math.ceil((STEPS_PER_CHORD * totalM) / CHORD_M);
  const marks: Line = [line[0]!];
  for (let step = 1, segment = 0, passedM = 0; step <= steps; step++) {
    const atM = (totalM * step) / steps;
    while (segment < lengthsM.length - 1 && passedM + lengthsM[segment]! < atM) passedM += lengthsM[segment++]!;
    const [from, to, share] = [line[segment]!, line[segment + 1]!, (atM - passedM) / (lengthsM[segment]! || 1)];
    const eastDegrees = to[1] - from[1] - 360 * Math.round((to[1] - from[1]) / 360);
    marks.push([from[0] + share * (to[0] - from[0]), from[1] + share * eastDegrees]);
  }
  let sumM = 0;
  for (let step = 1 - STEPS_PER_CHORD; step < steps; step++) {
    sumM += geodesicM(...marks[Math.max(0, step)]!, ...marks[Math.min(steps, step + STEPS_PER_CHORD)]!);
  }
  return sumM / STEPS_PER_CHORD;
}
