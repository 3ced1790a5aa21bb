import { FEW_FIXES } from './constants';
import { estimateNoise } from './estimate-noise';
import { findSteps } from './find-steps';
import { KIND } from './hop-kind';
import { distanceM } from './path';
import type { Legs, Run } from './run';
import { settleStands } from './settle-stands';
import { smoothPath } from './smooth-path';
import { unroll } from './unroll';

/** For each leg, how far the vehicle drove, and a code from `KIND` that says why this is not the leg's length. */
export interface Verdicts {
  kind: Uint8Array;
  drivenM: Float64Array;
}

/** Cuts the legs at their steps, and takes jitter and drift out of each piece. */
export function judgeLegs(run: Run, legs: Legs): Verdicts {
  const count = legs.lengthM.length;
  const verdicts = { kind: new Uint8Array(count).fill(KIND.counted), drivenM: new Float64Array(count) };
  let first = 0;
  for (const { leg, drivenM } of findSteps(legs)) {
    // A jump with only a fix or two on one side is a spike whose other half lies outside the run.
    const fixesBefore = leg + 1;
    const fixesAfter = count - leg;
    if (fixesBefore <= FEW_FIXES && fixesBefore < fixesAfter) {
      verdicts.kind.fill(KIND.spike, 0, leg + 1);
    } else {
      judgePiece(run, legs, first, leg, verdicts);
      if (fixesAfter <= FEW_FIXES && fixesAfter < fixesBefore) {
        verdicts.kind.fill(KIND.spike, leg);
        return verdicts;
      }
      verdicts.kind[leg] = KIND.step;
      verdicts.drivenM[leg] = drivenM;
    }
    first = leg + 1;
  }
  judgePiece(run, legs, first, count, verdicts);
  return verdicts;
}

function judgePiece(run: Run, legs: Legs, first: number, end: number, { kind, drivenM }: Verdicts): void {
  if (end - first === 1) drivenM[first] = legs.lengthM[first]!;
  if (end - first <= 1) return;

  const seconds = legs.seconds.subarray(first, end);
  const seen = unroll(run, {
    fix: legs.fix.subarray(first, end + 1),
    lengthM: legs.lengthM.subarray(first, end),
    seconds,
  });
  const noise = estimateNoise(seen, seconds);
  const path = smoothPath(seen, seconds, noise.weightedM);
  const isStanding = settleStands(path, seconds, noise.scatterM);
  for (let leg = 0; leg < seconds.length; leg++) {
    drivenM[first + leg] = distanceM(path, leg, leg + 1);
    if (isStanding[leg]) kind[first + leg] = KIND.drift;
  }
}
