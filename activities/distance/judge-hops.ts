import { cleanRun } from './clean-run';
import { geodesicM } from './geodesic';
import { KIND } from './hop-kind';
import { mergeBreaks } from './merge-breaks';
import type { HopColumns } from './run';
import type { Shift } from './track';

/** Decides for every hop whether it counts, and how much of it. */
export function judgeHops(shift: Shift): HopColumns {
  const hops = measureHops(shift);
  const atMs = asColumn(shift.track.atMs);
  const lat = asColumn(shift.track.lat);
  const lng = asColumn(shift.track.lng);

  // Each run is cleaned alone, so no fix inside a break can sway what is made of the others.
  for (let first = 0, end = 0; first < hops.kind.length; first = ++end) {
    while (end < hops.kind.length && hops.kind[end] === KIND.counted) end++;
    if (end === first) continue;
    cleanRun(
      { atMs: atMs.subarray(first, end + 1), lat: lat.subarray(first, end + 1), lng: lng.subarray(first, end + 1) },
      {
        kind: hops.kind.subarray(first, end),
        rawM: hops.rawM.subarray(first, end),
        countedM: hops.countedM.subarray(first, end),
        gapM: hops.gapM.subarray(first, end),
      },
    );
  }
  return hops;
}

/** The length of every hop, and the kind of those that do not count. A break goes before a deregistration. */
function measureHops({ track: { atMs, lat, lng }, breaks, deregistrationsMs }: Shift): HopColumns {
  const count = Math.max(0, atMs.length - 1);
  const kind = new Uint8Array(count).fill(KIND.counted);
  const rawM = new Float64Array(count);
  const spans = mergeBreaks(breaks);
  const leavesMs = deregistrationsMs.toSorted((a, b) => a - b);
  for (let i = 0, span = 0, leave = 0; i < count; i++) {
    while (span < spans.length && spans[span]!.finishMs <= atMs[i]!) span++;
    while (leave < leavesMs.length && leavesMs[leave]! < atMs[i]!) leave++;
    rawM[i] = geodesicM(lat[i]!, lng[i]!, lat[i + 1]!, lng[i + 1]!);
    if (span < spans.length && spans[span]!.startMs < atMs[i + 1]!) kind[i] = KIND.break;
    else if (leave < leavesMs.length && leavesMs[leave]! < atMs[i + 1]!) kind[i] = KIND.deregistered;
  }
  return { kind, rawM, countedM: new Float64Array(count), gapM: new Float64Array(count) };
}

function asColumn(values: ArrayLike<number>): Float64Array {
  return values instanceof Float64Array ? values : Float64Array.from(values);
}
