import { geodesicM } from './geodesic';
import { KIND } from './hop-kind';
import { mergeBreaks } from './merge-breaks';
import type { Shift } from './track';

/** One entry for each hop; hop `i` joins fixes `i` and `i + 1`. */
export interface HopColumns {
  kind: Uint8Array;
  rawM: Float64Array;
  countedM: Float64Array;
}

export function judgeHops({ track, breaks, deregistrationsMs }: Shift): HopColumns {
  const { atMs, lat, lng } = track;
  const count = Math.max(0, atMs.length - 1);
  const hops = { kind: new Uint8Array(count), rawM: new Float64Array(count), countedM: new Float64Array(count) };
  const spans = mergeBreaks(breaks);
  const leavesMs = deregistrationsMs.toSorted((a, b) => a - b);
  for (let i = 0, span = 0, leave = 0; i < count; i++) {
    while (span < spans.length && spans[span]!.finishMs <= atMs[i]!) span++;
    while (leave < leavesMs.length && leavesMs[leave]! < atMs[i]!) leave++;
    hops.rawM[i] = geodesicM(lat[i]!, lng[i]!, lat[i + 1]!, lng[i + 1]!);
    if (span < spans.length && spans[span]!.startMs < atMs[i + 1]!) hops.kind[i] = KIND.break;
    else if (leave < leavesMs.length && leavesMs[leave]! < atMs[i + 1]!) hops.kind[i] = KIND.deregistered;
    else hops.countedM[i] = hops.rawM[i]!;
  }
  return hops;
}
