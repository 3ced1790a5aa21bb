import { floats } from '../columns';
import { FIX_ERROR_M, MOTORWAY_MPS, SPARSE_S, TOWN_MPS, WALKING_MPS, WANDER_M } from './constants';
import { quantile } from './quantile';
import type { Run } from './run';
import type { Sightings } from './sightings';

/** How many sightings on each side of a visit show how fast the vehicle was going. */
const SIDE = 6;
/** A place that holds more of a track with no other movement may be one end of a shuttle. */
const MOST_SHARE_WHEN_STILL = 0.2;
/** Some feeds give a stop's own coordinates, and between sparse fixes a bus can seem to rush there a few times a day. */
const FEWEST_WEAK_PROOFS = 4;

/** A visit that was too fast. It is weak if the vehicle had the time to drive it all the same. */
interface Proof {
  mps: number;
  isWeak: boolean;
}

/**
 * Leaves out the visits to places that keep coming back, such as a phone mast or the point where the tracker started. A
 * receiver does not give the very same coordinates twice, and a vehicle does not leave its pace to touch them.
 */
export function withoutFalsePlaces(run: Run, seen: Sightings, gridM: Float64Array | null): Sightings {
  const placeOf = (sighting: number): string => `${run.lat[seen.first[sighting]!]} ${run.lng[seen.first[sighting]!]}`;
  const detours: number[] = [];
  for (let sighting = 1; sighting < seen.count - 1; sighting++) {
    const detourM = seen.hopM[sighting - 1]! + seen.hopM[sighting]! - seen.skipM[sighting - 1]!;
    if (detourM > WANDER_M + 4 * (gridM?.[seen.first[sighting]!] ?? 0)) detours.push(sighting);
  }
  // Between sparse fixes most corners are detours, and naming their places is costly.
  const latitudes = [0, ...detours].map((sighting) => run.lat[seen.first[sighting]!]);
  if (new Set(latitudes).size === latitudes.length) return seen;

  const visits = new Map<string, number[]>();
  for (const sighting of detours) {
    if (!visits.get(placeOf(sighting))?.push(sighting)) visits.set(placeOf(sighting), [sighting]);
  }
  const recurring = [...visits].filter(([place, own]) => own.length > 1 || place === placeOf(0));
  if (recurring.length === 0) return seen;

  const isSuspect = new Set(recurring.flatMap(([, own]) => own));
  const topMps = topSpeedMps(seen, isSuspect);
  const proofs = recurring.map(([, own]) => provingVisits(seen, own, isSuspect, topMps));
  if (proofs.flat().length < FEWEST_WEAK_PROOFS && proofs.flat().every(({ isWeak }) => isWeak)) return seen;
  const falsePlaces = new Set(recurring.filter((_, n) => proofs[n]!.length > 0).map(([place]) => place));

  // The run's first visit may be true: the place is often where the trip began.
  const kept = [0];
  for (let sighting = 1; sighting < seen.count; sighting++) {
    const isNear = seen.apartM(kept.at(-1)!, sighting) <= FIX_ERROR_M;
    if (isNear || !falsePlaces.has(placeOf(sighting))) kept.push(sighting);
  }
  const startsFalsely = kept.length > 2 && falsePlaces.has(placeOf(0)) && isAbrupt(seen, 0, kept[1]!, isSuspect);
  return seen.only(startsFalsely ? kept.slice(1) : kept);
}

/** The visits that show a place to be false, or none if they are too few. */
function provingVisits(seen: Sightings, visits: number[], isSuspect: Set<number>, topMps: number): Proof[] {
  const fixes = visits.reduce((sum, visit) => sum + seen.fixesOf(visit), 0);
  const isRare = fixes <= MOST_SHARE_WHEN_STILL * seen.clockS.length;
  let isParked = false;
  const proofs = visits.flatMap((visit) => {
    const paceMps = paceNear(seen, visit, isSuspect) ?? (isRare ? 0 : Infinity);
    const hop = speedMps(seen, visit - 1, visit) > speedMps(seen, visit, visit + 1) ? visit - 1 : visit;
    const mps = speedMps(seen, hop, hop + 1);
    const isStill = paceMps < WALKING_MPS;
    isParked ||= isStill;
    const isWeak = !isStill && seen.stampedS(hop, hop + 1) >= SPARSE_S && mps <= MOTORWAY_MPS;
    // Fixes far apart hide a shuttle's pace near its turning points, but not throughout.
    return outruns(mps, paceMps) && (isStill || mps > 1.1 * topMps) ? [{ mps, isWeak }] : [];
  });
  // A vehicle that is under way may well call twice at one stop, at a speed that a town allows.
  const isProven = proofs.length > (isParked ? 1 : 2) || proofs.some(({ mps }) => mps > TOWN_MPS);
  return 3 * proofs.length >= visits.length && isProven ? proofs : [];
}

/** That of all but the fastest tenth of the hops that touch no place in question. */
function topSpeedMps(seen: Sightings, isSuspect: Set<number>): number {
  const speedsMps = floats(seen.count);
  let count = 0;
  for (let hop = 0; hop < seen.count - 1; hop++) {
    if (!isSuspect.has(hop) && !isSuspect.has(hop + 1)) speedsMps[count++] = speedMps(seen, hop, hop + 1);
  }
  return count > 0 ? quantile(speedsMps, count, 0.9) : 0;
}

function isAbrupt(seen: Sightings, from: number, to: number, isSuspect: Set<number>): boolean {
  return outruns(seen.apartM(from, to) / seen.availableS(from, to), paceNear(seen, to, isSuspect, to) ?? 0);
}

function outruns(mps: number, paceMps: number): boolean {
  return mps > 1.5 * paceMps + WALKING_MPS;
}

function speedMps(seen: Sightings, from: number, to: number): number {
  return seen.apartM(from, to) / seen.stampedS(from, to);
}

/** The top speed between the sightings nearby that are not in question, if there are any. */
function paceNear(seen: Sightings, visit: number, isSuspect: Set<number>, first = visit - SIDE): number | undefined {
  const speeds: number[] = [];
  let before: number | undefined;
  for (let sighting = Math.max(0, first); sighting <= Math.min(seen.count - 1, visit + SIDE); sighting++) {
    if (isSuspect.has(sighting)) continue;
    if (before !== undefined) speeds.push(seen.apartM(before, sighting) / seen.availableS(before, sighting));
    before = sighting;
  }
  // A false place that was visited only once makes two fast hops of its own.
  return speeds.sort((a, b) => a - b).at(speeds.length > 5 ? -3 : -1);
}
