import { AIRLINER_MPS, ROAD_SPEED_MPS, SILENCE_S, WANDER_M } from './constants';
import { quantileAround } from './quantile';
import { reachM, utmostPaceMps } from './reach';
import type { Legs } from './run';

export interface Step {
  leg: number;
  /** What the vehicle drove meanwhile, at its speed before and after. */
  drivenM: number;
}

/** The legs that are out of the vehicle's reach although the track does not come back from them. */
export function findSteps({ lengthM, seconds }: Legs): Step[] {
  const speedsMps = new Float64Array(lengthM.length);
  for (let leg = 0; leg < lengthM.length; leg++) speedsMps[leg] = lengthM[leg]! / seconds[leg]!;

  const steps: Step[] = [];
  for (let leg = 0, frozenS = 0; leg < lengthM.length; leg++) {
    // A receiver in a tunnel repeats its last position, and the jump that follows was really driven, if a later
    // fix bears it out.
    const availableS = seconds[leg]! + (leg < lengthM.length - 1 ? Math.min(frozenS, SILENCE_S) : 0);
    frozenS = lengthM[leg] === 0 ? frozenS + seconds[leg]! : 0;
    if (lengthM[leg]! <= Math.max(WANDER_M, reachM(availableS, 0, ROAD_SPEED_MPS))) continue;
    if (isLikeItsNeighbours(speedsMps, leg)) continue;

    // Fixes that are stamped on arrival come in bunches, far closer in time than they were taken.
    const usualS = quantileAround(seconds, leg, 8, 0.5) ?? 0;
    const paceMps = utmostPaceMps(speedsMps, leg);
    if (lengthM[leg]! <= reachM(Math.max(availableS, usualS), paceMps, ROAD_SPEED_MPS)) continue;

    const nearMps = quantileAround(speedsMps, leg, 2, 0.5) ?? 0;
    const canEstimate = nearMps <= paceMps && seconds[leg]! <= SILENCE_S;
    steps.push({ leg, drivenM: canEstimate ? nearMps * seconds[leg]! : 0 });
  }
  return steps;
}

/** Spares steady fast driving the cost of a quantile. */
function isLikeItsNeighbours(speedsMps: Float64Array, leg: number): boolean {
  if (leg === 0 || leg === speedsMps.length - 1) return false;
  return speedsMps[leg]! <= Math.min(2 * speedsMps[leg - 1]!, 2 * speedsMps[leg + 1]!, AIRLINER_MPS);
}
