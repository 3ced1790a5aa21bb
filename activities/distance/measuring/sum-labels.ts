import type { HopColumns } from '../cleaning/run';
import { KIND } from '../hop-kind';
import type { LabelDistance, Measurement, Track } from '../track';

/**
 * Parts a measurement by the labels of its hops' first fixes, in the order in which the labels occur. There is always a
 * part: a vehicle with no counted hop has nothing under the label of its first fix.
 */
export function sumLabels({ atMs, label: labels }: Track, hops: HopColumns, whole: Measurement): LabelDistance[] {
  const sums = new Map<string, { distanceM: number; rawDistanceM: number; cutM: number; countedMs: number }>();
  for (let hop = 0; labels && hop < hops.kind.length; hop++) {
    if (hops.kind[hop] === KIND.break || hops.kind[hop] === KIND.deregistered) continue;
    let sum = sums.get(labels[hop]!);
    if (!sum) sums.set(labels[hop]!, (sum = { distanceM: 0, rawDistanceM: 0, cutM: 0, countedMs: 0 }));
    sum.distanceM += hops.countedM[hop]!;
    sum.rawDistanceM += hops.rawM[hop]!;
    sum.cutM += hops.cutM[hop]!;
    sum.countedMs += atMs[hop + 1]! - atMs[hop]!;
  }
  const { distanceM, rawDistanceM, countedSeconds, estimatedDistanceM } = whole;
  if (sums.size === 0)
    return [{ label: labels?.[0] ?? '', distanceM, rawDistanceM, countedSeconds, estimatedDistanceM }];
  return Array.from(sums, ([label, { countedMs, cutM, ...metres }]) => ({
    label,
    ...metres,
    countedSeconds: countedMs / 1000,
    estimatedDistanceM: metres.distanceM + cutM,
  }));
}
