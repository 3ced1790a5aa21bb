import type { Span } from '../../time';
import type { HopColumns, Way } from '../cleaning/run';
import { doubtOf } from '../doubts';
import { KIND } from '../hop-kind';
import { mergeBreaks, NO_METRES, type Measurement, type Shift } from '../track';
import { judgeHops } from './judge-hops';

/** Stored with every result. Raise it whenever a result can change: the next run then computes all periods again. */
export const METHOD_VERSION = 2;

/** How far a vehicle drove in a period, or null if it has no fix there outside its breaks. */
export function measureShift(shift: Shift): Measurement | null {
  return surveyShift(shift)?.measurement ?? null;
}

/** The measurement, with the cleaned way behind it: one for each stretch between breaks and deregistrations. */
export function surveyShift(shift: Shift): { measurement: Measurement; ways: Way[] } | null {
  const breaks = mergeBreaks(shift.breaks);
  if (!hasFixOutside(breaks, shift.track.atMs)) return null;

  const sum: Measurement = {
    ...NO_METRES,
    breakSeconds: coveredMs(breaks, shift.period) / 1000,
    fixes: shift.track.atMs.length,
    doubt: null,
  };
  const hops = judgeHops(shift);
  for (let i = 0; i < hops.kind.length; i++) addHop(sum, hops, i);
  return { measurement: { ...sum, doubt: doubtOf(hops.stakes, sum.distanceM) }, ways: hops.ways };
}

function addHop(sum: Measurement, hops: HopColumns, hop: number): void {
  const kind = hops.kind[hop]!;
  const rawM = hops.rawM[hop]!;
  const countedM = hops.countedM[hop]!;
  if (kind === KIND.break) sum.breakDistanceM += rawM;
  if (kind === KIND.break || kind === KIND.deregistered) return;

  sum.rawDistanceM += rawM;
  sum.distanceM += countedM;
  sum.gapDistanceM += hops.gapM[hop]!;

  const removedM = rawM - countedM;
  if (kind === KIND.spike) sum.removedSpikeM += removedM;
  else if (kind === KIND.step) sum.removedStepM += removedM;
  else if (kind === KIND.drift) sum.removedDriftM += removedM;
  else sum.removedJitterM += removedM;
}

function hasFixOutside(mergedBreaks: Span[], atMs: ArrayLike<number>): boolean {
  let fix = 0;
  for (const { startMs, finishMs } of mergedBreaks) {
    if (fix < atMs.length && atMs[fix]! <= startMs) return true;
    while (fix < atMs.length && atMs[fix]! < finishMs) fix++;
  }
  return fix < atMs.length;
}

function coveredMs(mergedBreaks: Span[], period: Span): number {
  return mergedBreaks
    .map((span) => Math.min(span.finishMs, period.finishMs) - Math.max(span.startMs, period.startMs))
    .reduce((totalMs, overlapMs) => totalMs + Math.max(0, overlapMs), 0);
}
