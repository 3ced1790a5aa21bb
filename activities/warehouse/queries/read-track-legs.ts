import { fixesBefore, traceShift, type Shift } from '../../distance';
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
  const { track } = shift;
  const isLeftOut = new Uint8Array(track.atMs.length);
  for (const { from, kind } of traceShift(shift)) isLeftOut[from] = Number(kind === 'break' || kind === 'deregistered');
  return legs.flatMap((leg) => {
    const [firstFix, lastFix] = [fixesBefore(track, leg.startMs), fixesBefore(track, leg.finishMs)];
    if (track.atMs[firstFix] !== leg.startMs || track.atMs[lastFix] !== leg.finishMs) return [];
    return isLeftOut.subarray(firstFix, lastFix).includes(1) ? [] : [{ ...leg, firstFix, lastFix }];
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
