import { cleanRun } from '../cleaning/clean-run';
import { hopColumns, type HopColumns, type Run, type Way } from '../cleaning/run';
import { unmirror } from '../cleaning/unmirror';
import { weighBeatenFixes } from '../cleaning/weigh-beaten-fixes';
import { copyOf, floats, integers } from '../columns';
import type { Stake } from '../doubts';
import { geodesicM } from '../geodesic';
import { KIND } from '../hop-kind';
import { mergeBreaks, type Shift } from '../track';

/** Decides for every hop whether it counts, and how much of it, and weighs what stays unsure. */
export function judgeHops(shift: Shift): { hops: HopColumns; stakes: Stake[]; ways: Way[] } {
  const hops = measureHops(shift);
  const written = { atMs: asColumn(shift.track.atMs), lat: asColumn(shift.track.lat), lng: asColumn(shift.track.lng) };
  const stakes = weighBeatenFixes(shift.track, hops);
  // Only fixes of hops that count are ever looked at, so none inside a break can sway what is made of the others.
  const mended = unmirror(written, fixesOfCountedHops(hops), stakes);

  const ways: Way[] = [];
  for (let first = 0, end = 0; first < hops.kind.length; first = ++end) {
    while (end < hops.kind.length && hops.kind[end] === KIND.counted) end++;
    if (end === first) continue;
    const runOf = ({ atMs, lat, lng }: Run): Run => ({
      atMs: atMs.subarray(first, end + 1),
      lat: lat.subarray(first, end + 1),
      lng: lng.subarray(first, end + 1),
    });
    const own = {
      kind: hops.kind.subarray(first, end),
      rawM: hops.rawM.subarray(first, end),
      countedM: hops.countedM.subarray(first, end),
      gapM: hops.gapM.subarray(first, end),
      cutM: hops.cutM.subarray(first, end),
    };
    const run = runOf(written);
    ways.push(cleanRun(mended === written ? run : runOf(mended), run, own, stakes));
  }
  return { hops, stakes, ways };
}

/** Whether the first hop of a track is clear of breaks and deregistrations. */
export function doesHopCount(shift: Shift): boolean {
  return measureHops(shift).kind[0] === KIND.counted;
}

function fixesOfCountedHops({ kind }: HopColumns): Int32Array {
  const fixes = integers(kind.length + 1);
  let count = 0;
  for (let fix = 0; fix <= kind.length; fix++) {
    if (kind[fix - 1] === KIND.counted || kind[fix] === KIND.counted) fixes[count++] = fix;
  }
  return fixes.subarray(0, count);
}

/** The length of every hop, and the kind of those that do not count. A break goes before a deregistration. */
function measureHops({ track: { atMs, lat, lng }, breaks, deregistrationsMs }: Shift): HopColumns {
  const count = Math.max(0, atMs.length - 1);
  const hops = hopColumns(floats(count));
  const { kind, rawM } = hops;
  const spans = mergeBreaks(breaks);
  const leavesMs = deregistrationsMs.toSorted((a, b) => a - b);
  for (let i = 0, span = 0, leave = 0; i < count; i++) {
    while (span < spans.length && spans[span]!.finishMs <= atMs[i]!) span++;
    while (leave < leavesMs.length && leavesMs[leave]! < atMs[i]!) leave++;
    rawM[i] = geodesicM(lat[i]!, lng[i]!, lat[i + 1]!, lng[i + 1]!);
    if (span < spans.length && spans[span]!.startMs < atMs[i + 1]!) kind[i] = KIND.break;
    else if (leave < leavesMs.length && leavesMs[leave]! < atMs[i + 1]!) kind[i] = KIND.deregistered;
  }
  return hops;
}

function asColumn(values: ArrayLike<number>): Float64Array {
  return values instanceof Float64Array ? values : copyOf(values);
}
