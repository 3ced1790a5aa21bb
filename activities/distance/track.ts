import type { MeasuredKey } from '../fixes';
import type { Span } from '../time';
import type { Doubt } from './doubts';

/** One vehicle's fixes as columns of equal length, in strictly rising time. */
export interface Track extends Record<MeasuredKey, ArrayLike<number>> {
  /** Absent where no fix has a label. */
  label?: readonly string[];
  /** NaN where a fix has no reading. It may be absent where none has. */
  odometerM?: ArrayLike<number>;
  /** Other positions that were given for the same instants, in the order of the fixes. */
  beatenFixes?: BeatenFix[];
}

export interface BeatenFix {
  /** The index of the fix that won. */
  fix: number;
  lat: number;
  lng: number;
  /** Set by `condenseBeatenFixes`: how many positions far from the winner this one stands for. */
  count?: number;
}

/** All that decides how far one vehicle drove in one period. */
export interface Shift {
  period: Span;
  /** The fixes within the period, both ends included. */
  track: Track;
  /** The breaks that hold in this period, in any order. They may overlap, and pass its ends as far as Infinity. */
  breaks: Span[];
  /** In any order. */
  deregistrationsMs: number[];
  /** In a period of the calendar, a fix at the very finish ends a hop, but does not put the vehicle in the period. */
  byCalendar?: boolean;
}

/** The sums over hops. `rawDistanceM` less the four removed parts is `distanceM`. */
export interface Metres {
  distanceM: number;
  rawDistanceM: number;
  /** Detours to fixes that are far off the track. */
  removedSpikeM: number;
  /** Jumps after which the track goes on from the new place. */
  removedStepM: number;
  /** Wandering while the vehicle stands. */
  removedDriftM: number;
  /** Zigzag while it moves. */
  removedJitterM: number;
  /** The part of `distanceM` that was bridged over long silences. */
  gapDistanceM: number;
  /** The hops that overlap the inside of a break. */
  breakDistanceM: number;
}

/** A row of `vehicle_period_distances`. */
export interface Measurement extends Metres {
  /** The time within the period that at least one break covers. */
  breakSeconds: number;
  /** Every fix within the period, those inside breaks too. */
  fixes: number;
  /** Why the positions cannot be trusted to give `distanceM` to 5%, or null. */
  doubt: Doubt | null;
  /** The time of the hops that count. */
  countedSeconds: number;
  /** The part of that in which the vehicle drove. */
  movingSeconds: number;
  /** `distanceM` plus what its straight lines are likely to have cut off, judged from the track's own winding. */
  estimatedDistanceM: number;
  /** What the odometer gained over the hops that count. Null where too few fixes carry a reading. */
  odometerDistanceM: number | null;
}

/** The sums over the counted hops whose first fix has one label. */
export interface LabelDistance extends Pick<
  Measurement,
  'distanceM' | 'rawDistanceM' | 'countedSeconds' | 'estimatedDistanceM'
> {
  label: string;
}

export const NO_METRES: Readonly<Metres> = {
  distanceM: 0,
  rawDistanceM: 0,
  removedSpikeM: 0,
  removedStepM: 0,
  removedDriftM: 0,
  removedJitterM: 0,
  gapDistanceM: 0,
  breakDistanceM: 0,
};

/** The breaks in order, with overlaps joined. Breaks that only touch stay apart: that instant is inside neither. */
export function mergeBreaks(breaks: Span[]): Span[] {
  const merged: Span[] = [];
  const inOrder = breaks.filter((span) => span.finishMs > span.startMs).sort((a, b) => a.startMs - b.startMs);
  for (const { startMs, finishMs } of inOrder) {
    const last = merged.at(-1);
    if (last && startMs < last.finishMs) last.finishMs = Math.max(last.finishMs, finishMs);
    else merged.push({ startMs, finishMs });
  }
  return merged;
}
