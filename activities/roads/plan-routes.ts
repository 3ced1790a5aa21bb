import { geodesicM, KIND, type Way } from '../distance';
import { HOUR_MS } from '../time';
import type { Waypoint } from './roads';
import { countedM, mergeRepeats, isSparse, LONGEST_HOP_M, LONGEST_WAIT_S } from './sparse-hops';

/** Closer fixes can lie in the wrong order along the road, and the engine would drive round the block to join them. */
const LEAST_APART_M = 30;
/** The waypoints before and after a sparse hop, which tell the engine the road and the direction at its ends. */
const CONTEXT = 2;

/** One question for the engine. */
export interface Route {
  waypoints: Waypoint[];
  hops: SparseHop[];
}

interface SparseHop {
  /** It leads from this waypoint to the next. */
  from: number;
  /** The times of its two fixes. */
  startMs: number;
  finishMs: number;
  /** Its part of `distanceM`. */
  countedM: number;
}

/** The sparse hops of a cleaned track, in order, each among its neighbours. A dense track has none. */
export function planRoutes(ways: Way[]): Route[] {
  return ways.map(mergeRepeats).flatMap((way) => groupsOf(way).map((legs) => routeOf(way, legs)));
}

/**
 * Sparse legs that are near enough to each other to be matched together. Groups end on the hour, so a late file
 * changes only those of its own hours, and none grows with the period.
 */
function groupsOf(way: Way): number[][] {
  const hourOf = (leg: number): number => Math.floor(way.run.atMs[way.fix[leg]!]! / HOUR_MS);
  const groups: number[][] = [];
  let group: number[] | undefined;
  let [betweenM, betweenS] = [0, 0];
  for (let leg = 0; leg < way.seconds.length; leg++) {
    if (!isPassable(way, leg)) group = undefined;
    else if (isSparse(way, leg)) {
      const isNear = betweenM <= 4 * CONTEXT * LEAST_APART_M && betweenS <= LONGEST_WAIT_S;
      if (group && isNear && hourOf(group[0]!) === hourOf(leg)) group.push(leg);
      else groups.push((group = [leg]));
      betweenM = betweenS = 0;
    } else {
      betweenM += way.drivenM[leg]!;
      betweenS += way.seconds[leg]!;
    }
  }
  return groups;
}

function isPassable({ kind, lengthM }: Way, leg: number): boolean {
  return kind[leg] !== KIND.step && lengthM[leg]! <= LONGEST_HOP_M;
}

/** `points` are indexes into `way.fix`: leg `n` leads from point `n` to point `n + 1`. */
function routeOf(way: Way, legs: number[]): Route {
  const { atMs, lat, lng } = way.run;
  const points = [...contextOf(way, legs[0]!, -1).reverse(), legs[0]!];
  const hops: SparseHop[] = [];
  for (const leg of legs) {
    // Where the vehicle stood or crept, one waypoint serves both the hop that arrives and the hop that leaves.
    for (let point = (hops.length > 0 ? points.at(-1)! : leg) + 1; point <= leg; point++) {
      if (way.kind[point - 1] !== KIND.drift && apartM(way, points.at(-1)!, point) >= LEAST_APART_M) points.push(point);
    }
    const [startMs, finishMs] = [atMs[way.fix[leg]!]!, atMs[way.fix[leg + 1]!]!];
    hops.push({ from: points.length - 1, startMs, finishMs, countedM: countedM(way, leg) });
    points.push(leg + 1);
  }
  points.push(...contextOf(way, points.at(-1)!, 1));

  // By the cleaner's clock, on which late stamps have been moved back.
  let seconds = 0;
  const waypoints = points.map((point, n) => {
    for (let leg = points[n - 1] ?? point; leg < point; leg++) seconds += way.seconds[leg]!;
    return { lat: lat[way.fix[point]!]!, lng: lng[way.fix[point]!]!, seconds };
  });
  return { waypoints, hops };
}

function contextOf(way: Way, end: number, direction: 1 | -1): number[] {
  const points: number[] = [];
  let waitedS = 0;
  for (let point = end + direction; point >= 0 && point < way.fix.length; point += direction) {
    const leg = Math.min(point, point - direction);
    if (!isSparse(way, leg)) waitedS += way.seconds[leg]!;
    if (!isPassable(way, leg) || waitedS > LONGEST_WAIT_S) break;
    if (way.kind[leg] === KIND.drift || apartM(way, points.at(-1) ?? end, point) < LEAST_APART_M) continue;
    if (points.push(point) === CONTEXT) break;
  }
  return points;
}

function apartM({ run: { lat, lng }, fix }: Way, from: number, to: number): number {
  return geodesicM(lat[fix[from]!]!, lng[fix[from]!]!, lat[fix[to]!]!, lng[fix[to]!]!);
}
