import type { Span } from '../../time';
import type { HopColumns, Way } from '../cleaning/run';
import { doubtOf, sumStakes, type Stake } from '../doubts';
import { KIND } from '../hop-kind';
import { sectionsOf } from '../sections';
import { mergeBreaks, type Measurement, type Metres, type Shift } from '../track';
import { hearOdometer } from './hear-odometer';
import { joinSections, type Figures, type SectionFigures } from './join-sections';
import { judgeHops } from './judge-hops';
import { movingSecondsOf } from './moving-seconds';
import { sumLabels } from './sum-labels';

/** Stored with every result. Raise it whenever a result can change: the next run then computes all periods again. */
export const METHOD_VERSION = 4;

/** How far a vehicle drove in a period, or null if it has no fix there outside its breaks. */
export function measureShift(shift: Shift): Measurement | null {
  return surveyShift(shift)?.measurement ?? null;
}

export interface Survey extends Figures {
  /** What is unsure, whether or not it is enough for a doubt. */
  stakes: Stake[];
}

/** The measurement, and what is behind it. */
export function surveyShift(shift: Shift): Survey | null {
  // The ways are let go, since they take several times the memory of the track.
  const sections = sectionsOf(shift).map((section) => ({ ...surveySection(section), ways: undefined }));
  const figures = joinSections(sections);
  return figures && { ...figures, stakes: sections.flatMap((one) => one.stakes) };
}

/** For a shift that `cutTrack` would leave whole. It has a cleaned way for each stretch between breaks and deregistrations. */
export function surveySection(shift: Shift): Survey & SectionFigures & { ways: Way[] } {
  const breaks = mergeBreaks(shift.breaks);
  const { hops, stakes: ofFixes, ways } = judgeHops(shift);
  const sums = sumHops(hops);
  const { odometerDistanceM, stakes } = hearOdometer(shift.track, hops, ofFixes);
  const countedSeconds = countedMs(ways) / 1000;
  const stakedM = sumStakes(stakes);
  // Spelled out: an object that is spread and then added to costs as much as measuring a short track.
  const measurement = {
    distanceM: sums.distanceM,
    rawDistanceM: sums.rawDistanceM,
    removedSpikeM: sums.removedSpikeM,
    removedStepM: sums.removedStepM,
    removedDriftM: sums.removedDriftM,
    removedJitterM: sums.removedJitterM,
    gapDistanceM: sums.gapDistanceM,
    breakDistanceM: sums.breakDistanceM,
    breakSeconds: coveredMs(breaks, shift.period) / 1000,
    fixes: shift.track.atMs.length,
    doubt: doubtOf(stakedM, sums.distanceM),
    countedSeconds,
    movingSeconds: Math.min(countedSeconds, movingSecondsOf(ways)),
    estimatedDistanceM: sums.distanceM + sums.cutM,
    odometerDistanceM,
  };
  const labels = sumLabels(shift.track, hops, measurement);
  return { measurement, labels, stakedM, hasFixOutsideBreaks: hasFixOutside(breaks, shift), ways, stakes };
}

function countedMs(ways: Way[]): number {
  return ways.reduce((totalMs, { run: { atMs } }) => totalMs + atMs.at(-1)! - atMs[0]!, 0);
}

/** In variables: adding to the fields of an object makes a number on the heap each time. */
function sumHops(hops: HopColumns): Metres & { cutM: number } {
  let [distanceM, rawDistanceM, gapDistanceM, breakDistanceM, cutM] = [0, 0, 0, 0, 0];
  let [removedSpikeM, removedStepM, removedDriftM, removedJitterM] = [0, 0, 0, 0];
  for (let hop = 0; hop < hops.kind.length; hop++) {
    const kind = hops.kind[hop]!;
    const rawM = hops.rawM[hop]!;
    const countedM = hops.countedM[hop]!;
    if (kind === KIND.break) breakDistanceM += rawM;
    if (kind === KIND.break || kind === KIND.deregistered) continue;

    rawDistanceM += rawM;
    distanceM += countedM;
    gapDistanceM += hops.gapM[hop]!;
    cutM += hops.cutM[hop]!;

    const removedM = rawM - countedM;
    if (kind === KIND.spike) removedSpikeM += removedM;
    else if (kind === KIND.step) removedStepM += removedM;
    else if (kind === KIND.drift) removedDriftM += removedM;
    else removedJitterM += removedM;
  }
  return {
    distanceM,
    rawDistanceM,
    removedSpikeM,
    removedStepM,
    removedDriftM,
    removedJitterM,
    gapDistanceM,
    breakDistanceM,
    cutM,
  };
}

function hasFixOutside(mergedBreaks: Span[], { track: { atMs }, period, byCalendar }: Shift): boolean {
  const fixes = atMs.length - Number(byCalendar === true && atMs[atMs.length - 1] === period.finishMs);
  let fix = 0;
  for (const { startMs, finishMs } of mergedBreaks) {
    if (fix < fixes && atMs[fix]! <= startMs) return true;
    while (fix < fixes && atMs[fix]! < finishMs) fix++;
  }
  return fix < fixes;
}

function coveredMs(mergedBreaks: Span[], period: Span): number {
  return mergedBreaks
    .map((span) => Math.min(span.finishMs, period.finishMs) - Math.max(span.startMs, period.startMs))
    .reduce((totalMs, overlapMs) => totalMs + Math.max(0, overlapMs), 0);
}
