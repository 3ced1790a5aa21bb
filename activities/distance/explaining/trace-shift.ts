import { HOP_KINDS, type HopKind } from '../hop-kind';
import { judgeHops } from '../measuring/judge-hops';
import { sectionsOf } from '../sections';
import type { Shift } from '../track';

/**
 * What became of the way between two consecutive fixes. Every metre of a `Measurement` is a sum over hops:
 *
 * | kind                 | `rawM` goes to   | `countedM` goes to | the difference goes to |
 * | -------------------- | ---------------- | ------------------ | ---------------------- |
 * | counted, jitter, gap | `rawDistanceM`   | `distanceM`        | `removedJitterM`       |
 * | spike, step, drift   | `rawDistanceM`   | `distanceM`        | that kind's own part   |
 * | break                | `breakDistanceM` | is 0               |                        |
 * | deregistered         | nothing          | is 0               |                        |
 */
export interface Hop {
  /** The index in the track of the hop's first fix. */
  from: number;
  kind: HopKind;
  /** The geodesic between the two fixes. */
  rawM: number;
  /** The hop's part of the distance: from 0 to `rawM`. */
  countedM: number;
  /** Its part of `gapDistanceM`: all of `countedM` on a gap, and on noise that borders on a silence. Else 0. */
  gapM: number;
}

/** The working behind `measureShift`: one hop for each pair of consecutive fixes. Memory holds a section's at a time. */
export function* traceShift(shift: Shift): Generator<Hop, undefined> {
  let from = 0;
  for (const section of sectionsOf(shift)) {
    const { kind, rawM, countedM, gapM } = judgeHops(section).hops;
    for (let n = 0; n < kind.length; n++)
      yield { from: from++, kind: HOP_KINDS[kind[n]!]!, rawM: rawM[n]!, countedM: countedM[n]!, gapM: gapM[n]! };
  }
}
