import { KIND } from '../hop-kind';
import type { HopColumns, Run } from './run';

/** A shorter halt is part of driving. */
const SHORTEST_STAND_MS = 30_000;
/** Less is not worth showing as a stretch of its own. */
const LEAST_DRIFT_M = 1;
/** Driving is called jitter where it lost more than this share. */
const JITTER_SHARE = 0.1;

/** Names whole stretches alike, so that a trace reads as a few events. Changes no distance. */
export function nameStretches({ atMs }: Run, hops: HopColumns): void {
  forEachStretch(hops, KIND.drift, (first, end, rawM, countedM) => {
    const isSlight = atMs[end]! - atMs[first]! < SHORTEST_STAND_MS || rawM - countedM < LEAST_DRIFT_M;
    if (!isSlight) return;
    for (let hop = first; hop < end; hop++) hops.kind[hop] = hops.gapM[hop]! > 0 ? KIND.gap : KIND.counted;
  });
  forEachStretch(hops, KIND.counted, (first, end, rawM, countedM) => {
    if (rawM - countedM > JITTER_SHARE * rawM) hops.kind.fill(KIND.jitter, first, end);
  });
}

function forEachStretch(
  hops: HopColumns,
  kind: number,
  visit: (first: number, end: number, rawM: number, countedM: number) => void,
): void {
  for (let first = 0, end = 0; first < hops.kind.length; first = ++end) {
    let rawM = 0;
    let countedM = 0;
    for (; end < hops.kind.length && hops.kind[end] === kind; end++) {
      rawM += hops.rawM[end]!;
      countedM += hops.countedM[end]!;
    }
    if (end > first) visit(first, end, rawM, countedM);
  }
}
