import { floats } from '../columns';
import { FIX_ERROR_M, MOTORWAY_MPS, SILENCE, TOWN_MPS, TURNING_BACK_MPS, WANDER_M } from './constants';
import { chordM } from './path';

const INTERVALS_SAMPLED = 64;
/** A shorter interval may be that of an upload, and has less say in which interval is the usual one. */
const FULL_SAY_S = 5;
/** A receiver that has not found the sky after this long is not just waking. */
const LONGEST_WAKING_S = 600;
/** A cached position may be a little newer than the last that was logged: by this share of the jump that follows. */
const CACHED_SHARE = 0.05;

export interface Clock {
  /** For each fix, the seconds into the run at which its position was taken. */
  atS: Float64Array;
  usualS: number;
  /** A longer hop is a silence. */
  silenceS: number;
}

/** The times of a run's fixes, with those moved back whose positions are older than their stamps. */
export function readClock(atMs: Float64Array, points: Float64Array): Clock {
  const atS = floats(atMs.length);
  for (let fix = 0; fix < atMs.length; fix++) atS[fix] = (atMs[fix]! - atMs[0]!) / 1000;
  const usualS = usualInterval(atS);
  const silenceS = Math.min(SILENCE.mostS, Math.max(SILENCE.leastS, SILENCE.intervals * usualS));
  backdateCached({ atS, usualS, silenceS }, points);
  spreadBunches(atS, usualS, points);
  return { atS, usualS, silenceS };
}

/** A weighted median, from an even sample. */
function usualInterval(clockS: Float64Array): number {
  const hops = clockS.length - 1;
  const sample = floats(Math.min(INTERVALS_SAMPLED, hops));
  let say = 0;
  for (let n = 0; n < sample.length; n++) {
    const hop = Math.floor((n * hops) / sample.length);
    sample[n] = clockS[hop + 1]! - clockS[hop]!;
    say += Math.min(sample[n]!, FULL_SAY_S) / 2;
  }
  return sample.sort().find((seconds) => (say -= Math.min(seconds, FULL_SAY_S)) <= 0) ?? sample.at(-1)!;
}

/**
 * Fixes that were stamped on arrival come in a bunch, after a wait in which the position hardly moved. They were taken
 * during that wait, so it is shared out among them.
 */
function spreadBunches(clockS: Float64Array, usualS: number, points: Float64Array): void {
  const seconds = (hop: number): number => clockS[hop + 1]! - clockS[hop]!;
  const lengthM = (hop: number): number => chordM(points, hop, hop + 1);
  for (let wait = 0; wait < clockS.length - 2; wait++) {
    if (seconds(wait) < 1.2 * usualS) continue;
    let end = wait + 1;
    let bunchM = 0;
    for (; end < clockS.length - 1 && seconds(end) < usualS / 2; end++) bunchM += lengthM(end);
    const isTooFast = bunchM > FIX_ERROR_M + TURNING_BACK_MPS * (clockS[end]! - clockS[wait + 1]!);
    if (!isTooFast || lengthM(wait) > FIX_ERROR_M + 2 * TURNING_BACK_MPS * usualS) continue;

    const shareS = Math.min(usualS, (clockS[end]! - clockS[wait]!) / (end - wait));
    for (let hop = end - 1; hop > wait; hop--) {
      const neededS = Math.min(shareS, (lengthM(hop) + FIX_ERROR_M) / TOWN_MPS);
      clockS[hop] = Math.min(clockS[hop]!, clockS[hop + 1]! - neededS);
    }
    wait = end - 1;
  }
}

/**
 * A receiver that wakes gives the last position that it knew, and jumps once it has found the sky. Those fixes are from
 * before the silence, so the jump gets its time.
 */
function backdateCached({ atS, usualS, silenceS }: Clock, points: Float64Array): void {
  const isDrivable = (from: number, to: number, seconds: number): boolean =>
    chordM(points, from, to) <= WANDER_M + MOTORWAY_MPS * seconds;
  for (let slept = 0; slept < atS.length - 2; slept++) {
    if (atS[slept + 1]! - atS[slept]! <= silenceS) continue;
    const wokeS = atS[slept + 1]!;
    for (let last = slept + 1, strayM = 0; last < atS.length - 1 && atS[last]! - wokeS <= LONGEST_WAKING_S; last++) {
      const seconds = atS[last + 1]! - atS[last]!;
      if (seconds > silenceS) break;
      strayM = Math.max(strayM, chordM(points, slept, last));
      if (isDrivable(last, last + 1, seconds)) continue;

      const earlierS = wokeS - atS[slept]! - usualS - strayM / TOWN_MPS;
      const isCached = strayM <= WANDER_M + CACHED_SHARE * chordM(points, last, last + 1);
      const isUpload = seconds < usualS / 2 && (atS[last + 2] ?? Infinity) - atS[last + 1]! < usualS / 2;
      if (isCached && !isUpload && earlierS > 0 && isDrivable(last, last + 1, earlierS + seconds)) {
        for (let fix = slept + 1; fix <= last; fix++) atS[fix]! -= earlierS;
        slept = last;
      }
      break;
    }
  }
}
