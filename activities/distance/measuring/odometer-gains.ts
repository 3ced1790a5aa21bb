import { ROAD_SPEED_MPS, SILENCE, WANDER_M } from '../cleaning/constants';

/** The coarsest odometers step by a mile. */
const LONGEST_STEP_M = 1610;
/** An odometer may hold its reading for a step and this much more without being stuck. */
const LONGEST_HOLD_M = 250;
/** A fault in most of so many gains is no fault, but the way in which this odometer reads: in another unit, say. */
const FEWEST_FOR_A_HABIT = 8;

/** A reading, and the first and the last fix in a row that have it. */
interface Reading {
  metres: number;
  first: number;
  last: number;
}

/** What an odometer gained from one fix to a later one. */
export interface Gain {
  from: number;
  to: number;
  gainM: number;
  /** Why this says nothing of how far the vehicle drove. */
  fault: 'reset' | 'stuck' | 'leap' | null;
}

export interface OdometerTrack {
  atMs: ArrayLike<number>;
  /** NaN where a fix has no reading. */
  odometerM: ArrayLike<number>;
  /** For each fix, how far the positions have come. */
  wayM: Float64Array;
}

/** The gains over runs of counted hops, each given by its first and its last fix, and the least step of the odometer. */
export function findGains(track: OdometerTrack, runs: Array<[number, number]>): { gains: Gain[]; stepM: number } {
  const readings = runs.map(([first, last]) => trueReadings(track, first, last));
  let stepM = Infinity;
  for (const own of readings) {
    for (let n = 1; n < own.length; n++) {
      if (own[n]!.metres > own[n - 1]!.metres) stepM = Math.min(stepM, own[n]!.metres - own[n - 1]!.metres);
    }
  }
  stepM = Math.min(stepM, LONGEST_STEP_M);

  const { odometerM, wayM } = track;
  const gains: Gain[] = [];
  for (const own of readings) {
    for (let n = 0; n < own.length; n++) {
      const { first: from, last } = own[n]!;
      const next = own[n + 1];
      if (!next && last === from) continue;
      const gain = next ? gainBetween(track, own[n]!, next) : { from, to: last, gainM: 0, fault: null };
      // It may also have slept through a silence, along with the tracker.
      const hasHeld = last > from || track.atMs[gain.to]! - track.atMs[from]! > 1000 * SILENCE.leastS;
      if (hasHeld && wayM[gain.to]! - wayM[from]! > 2 * gain.gainM + stepM + LONGEST_HOLD_M) gain.fault ??= 'stuck';
      gains.push(gain);
    }
  }
  const odd = gains.filter(({ from, to, fault }) => fault !== null && odometerM[to]! > odometerM[from]!);
  if (gains.length >= FEWEST_FOR_A_HABIT && 2 * odd.length > gains.length) {
    for (const gain of odd) Object.assign(gain, { gainM: odometerM[gain.to]! - odometerM[gain.from]!, fault: null });
  }
  return { gains, stepM };
}

/** Each reading once, without those that break the order of their neighbours, as a drop to 0 does. */
function trueReadings(track: OdometerTrack, firstFix: number, lastFix: number): Reading[] {
  const kept: Reading[] = [];
  for (let fix = firstFix; fix <= lastFix; fix++) {
    const next = { metres: track.odometerM[fix]!, first: fix, last: fix };
    if (Number.isNaN(next.metres)) continue;
    if (kept.length > 1 && kept.at(-1)!.metres !== next.metres && isFalse(track, kept.at(-2)!, kept.at(-1)!, next)) {
      kept.pop();
    }
    if (kept.at(-1)?.metres === next.metres) kept.at(-1)!.last = fix;
    else kept.push(next);
  }
  return kept;
}

/** A drop may also be the start of a short trip. The positions say which fits better. */
function isFalse(track: OdometerTrack, before: Reading, reading: Reading, after: Reading): boolean {
  if (before.metres <= reading.metres && reading.metres <= after.metres) return false;
  if (after.metres < before.metres) return false;
  const [into, out] = [gainBetween(track, before, reading), gainBetween(track, reading, after)];
  if (into.fault === 'leap' || out.fault === 'leap') return gainBetween(track, before, after).fault === null;
  const wayM = track.wayM[after.first]! - track.wayM[before.first]!;
  return Math.abs(after.metres - before.metres - wayM) <= Math.abs(into.gainM + out.gainM - wayM);
}

/** After a reset, the reading is what was driven since. One that has been stuck may catch up with all that it missed. */
function gainBetween({ atMs, wayM }: OdometerTrack, before: Reading, after: Reading): Gain {
  const from = before.first;
  const to = after.first;
  const roomM = 1.5 * (wayM[to]! - wayM[from]!);
  const gainM = after.metres - before.metres;
  if (gainM < 0 && after.metres <= roomM + WANDER_M) return { from, to, gainM: after.metres, fault: 'reset' };
  const mostM = roomM + LONGEST_STEP_M + (ROAD_SPEED_MPS * (atMs[to]! - atMs[before.last]!)) / 1000;
  return gainM >= 0 && gainM <= mostM ? { from, to, gainM, fault: null } : { from, to, gainM: 0, fault: 'leap' };
}
