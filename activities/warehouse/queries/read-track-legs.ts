import { traceShift, type Shift } from '../../distance';
import type { RoadLeg } from '../../roads';
import type { PeriodRef } from '../period-ref';
import { readRoadLegs } from '../roads';
import type { Session } from '../warehouse';

/** A leg along the road, with the indexes of its two fixes in the track. Noise may lie between them. */
export interface TrackLeg extends RoadLeg {
  firstFix: number;
  lastFix: number;
}

/**
 * The stored legs that fit a shift as it is now, in order. In a stale period some may not, and one that a break has
 * come to cover since would give away where the vehicle went on it.
 */
export async function readTrackLegs(
  session: Session,
  vehicle: PeriodRef & { vehicleId: string },
  shift: Shift,
): Promise<TrackLeg[]> {
  const legs = await readRoadLegs(session, vehicle);
  if (legs.length === 0) return [];
  const fixAt = new Map(Array.from(shift.track.atMs, (atMs, fix) => [atMs, fix]));
  const hops = traceShift(shift);
  return legs.flatMap((leg) => {
    const [firstFix, lastFix] = [fixAt.get(leg.startMs), fixAt.get(leg.finishMs)];
    if (firstFix === undefined || lastFix === undefined) return [];
    const counts = hops.slice(firstFix, lastFix).every(({ kind }) => kind !== 'break' && kind !== 'deregistered');
    return counts ? [{ ...leg, firstFix, lastFix }] : [];
  });
}

/** What the roads add between two fixes. A leg counts where it ends, so stretches that meet share none. */
export function roadAdder(legs: TrackLeg[]): (firstFix: number, lastFix: number) => number {
  const byLastFix = new Map(legs.map((leg) => [leg.lastFix, leg.addedM]));
  return (firstFix, lastFix) => {
    let addedM = 0;
    for (let fix = firstFix + 1; fix <= lastFix; fix++) addedM += byLastFix.get(fix) ?? 0;
    return addedM;
  };
}
