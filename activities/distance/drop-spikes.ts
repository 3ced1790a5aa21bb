import { FEW_FIXES, ROAD_SPEED_MPS, SILENCE_S, TURNING_BACK_MPS } from './constants';
import { geodesicM } from './geodesic';
import { reachM, usualPaceMps, utmostPaceMps } from './reach';
import type { Legs, Run } from './run';

/** A longer excursion is left to be found as two steps. The bound keeps the search linear. */
const LONGEST_BURST = 30;

/**
 * Leaves out the fixes that the track jumps to and then comes back from. Nothing is dropped until the return is
 * found, so a bad fix cannot take the good ones after it along.
 */
export function dropSpikes(run: Run, rawM: Float64Array): Legs {
  const speedsMps = new Float64Array(rawM.length);
  for (let i = 0; i < rawM.length; i++) speedsMps[i] = rawM[i]! / secondsBetween(run, i, i + 1);

  const fix = new Int32Array(rawM.length + 1);
  const lengthM = new Float64Array(rawM.length);
  const seconds = new Float64Array(rawM.length);
  let count = 0;
  for (let from = 0; from < rawM.length; count++) {
    const to = findReturn(run, rawM, speedsMps, from) ?? from + 1;
    fix[count + 1] = to;
    seconds[count] = secondsBetween(run, from, to);
    lengthM[count] = to === from + 1 ? rawM[from]! : bridgeM(run, from, to);
    // A spike that is dealt with must not raise the pace by which the next is judged.
    if (to > from + 1) speedsMps.fill(lengthM[count]! / seconds[count]!, from, to);
    from = to;
  }
  return { fix: fix.subarray(0, count + 1), lengthM: lengthM.subarray(0, count), seconds: seconds.subarray(0, count) };
}

/** The fix at which the track is back, if the hop that leaves `from` begins a spike. */
function findReturn(run: Run, rawM: Float64Array, speedsMps: Float64Array, from: number): number | undefined {
  const outM = rawM[from]!;
  const outS = secondsBetween(run, from, from + 1);
  const beforeMps = from > 0 ? speedsMps[from - 1]! : 0;
  if (outS <= SILENCE_S && outM <= reachM(outS, beforeMps, TURNING_BACK_MPS)) return undefined;

  let paceMps = usualPaceMps(speedsMps, from);
  // If the run's first fix is the wrong one and its place recurs, the good fixes between must not pass for a burst.
  const longest = Math.min(LONGEST_BURST, Math.max(FEW_FIXES, from), rawM.length - from - 1);
  for (let dropped = 1; dropped <= longest; dropped++) {
    const areFew = dropped <= FEW_FIXES;
    if (dropped === FEW_FIXES + 1) paceMps = utmostPaceMps(speedsMps, from);
    const to = from + dropped + 1;
    const backM = rawM[to - 1]!;
    const backS = secondsBetween(run, to - 1, to);
    const isBesideSilence = Math.max(outS, backS) > SILENCE_S;
    const topMps = areFew && !isBesideSilence ? TURNING_BACK_MPS : ROAD_SPEED_MPS;
    const jumpsOut = outM > reachM(outS, paceMps, topMps);
    const jumpsBack = backM > reachM(backS, paceMps, topMps);
    if (!jumpsOut && !areFew) return undefined;

    // A receiver's fixes on either side of a silence are its worst, and the silence hides one of the two jumps.
    const isHalfHidden = areFew && ((jumpsOut && backS > SILENCE_S) || (jumpsBack && outS > SILENCE_S));
    if (!isHalfHidden && !(jumpsOut && jumpsBack)) continue;

    const directM = bridgeM(run, from, to);
    const isDetour = isHalfHidden || !areFew || directM < Math.min(outM, backM);
    if (isDetour && directM <= reachM(secondsBetween(run, from, to), paceMps, ROAD_SPEED_MPS)) return to;
  }
  return undefined;
}

function secondsBetween({ atMs }: Run, from: number, to: number): number {
  return (atMs[to]! - atMs[from]!) / 1000;
}

function bridgeM({ lat, lng }: Run, from: number, to: number): number {
  return geodesicM(lat[from]!, lng[from]!, lat[to]!, lng[to]!);
}
