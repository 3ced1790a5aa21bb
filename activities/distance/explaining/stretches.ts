import type { HopKind } from '../hop-kind';
import { NO_METRES, type Metres, type Shift } from '../track';
import { traceShift, type Hop } from './trace-shift';

/** Consecutive hops of one kind. Each of its `Metres` is its share of the same part of the shift's `Measurement`. */
export interface Stretch extends Metres {
  kind: HopKind;
  /** Indexes into the track. A stretch begins at the fix where the one before it ends. */
  firstFix: number;
  lastFix: number;
  startMs: number;
  finishMs: number;
  /** The way from fix to fix, whether it counts or not. */
  lengthM: number;
}

const PARTS = Object.keys(NO_METRES) as Array<keyof Metres>;
const REMOVED_PART: Partial<Record<HopKind, keyof Metres>> = {
  spike: 'removedSpikeM',
  step: 'removedStepM',
  drift: 'removedDriftM',
};

/** A shift as a timeline with no holes. A `break` stretch holds fixes from inside the break, which are private. */
export function stretchesOf(shift: Shift, mostHops = Infinity): Stretch[] {
  const { atMs } = shift.track;
  const stretches: Stretch[] = [];
  for (const hop of traceShift(shift)) {
    let stretch = stretches.at(-1);
    if (stretch?.kind !== hop.kind || hop.from - stretch.firstFix === mostHops) {
      const [firstFix, startMs] = [hop.from, atMs[hop.from]!];
      stretch = { kind: hop.kind, firstFix, lastFix: firstFix, startMs, finishMs: startMs, lengthM: 0, ...NO_METRES };
      stretches.push(stretch);
    }
    stretch.lastFix = hop.from + 1;
    stretch.finishMs = atMs[stretch.lastFix]!;
    addHop(stretch, hop);
  }
  return stretches;
}

export function sumMetres(stretches: Metres[]): Metres {
  const sum = { ...NO_METRES };
  for (const stretch of stretches) for (const part of PARTS) sum[part] += stretch[part];
  return sum;
}

function addHop(stretch: Stretch, { kind, rawM, countedM, gapM }: Hop): void {
  stretch.lengthM += rawM;
  if (kind === 'break') stretch.breakDistanceM += rawM;
  if (kind === 'break' || kind === 'deregistered') return;
  stretch.rawDistanceM += rawM;
  stretch.distanceM += countedM;
  stretch.gapDistanceM += gapM;
  stretch[REMOVED_PART[kind] ?? 'removedJitterM'] += rawM - countedM;
}
