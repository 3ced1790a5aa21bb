import type { HopColumns } from '../cleaning/run';
import { floats } from '../columns';
import type { Stake } from '../doubts';
import { KIND } from '../hop-kind';
import type { Track } from '../track';
import { findGains, type Gain } from './odometer-gains';

/** Of the fixes, so many must carry a reading, and the readings must span so much of the way. */
export const LEAST_SHARE = { ofFixes: 0.095, ofWay: 0.8 };
/** Real odometers read from 1.5% low to 9% high. */
const READS = { low: 0.985, high: 1.09 };
/** Beyond that, the positions have an error of their own. */
const TRACK_ERROR = { share: 0.035, metres: 200 };
/** So many metres, and so many of its steps, show how high or low this odometer reads. */
const ENOUGH = { metres: 3000, steps: 20 };

export interface Testimony {
  /** Null where too few fixes carry a reading. */
  odometerDistanceM: number | null;
  /** The stakes as they stand once the odometer has been heard. */
  stakes: Stake[];
}

/** The odometer as a second witness. It changes no distance, but it raises doubts, and settles those about unseen driving. */
export function hearOdometer({ atMs, odometerM }: Track, hops: HopColumns, stakes: Stake[]): Testimony {
  const unheard = { odometerDistanceM: null, stakes };
  if (!odometerM) return unheard;
  const [wayM, cutM] = [runningSum(hops.countedM), runningSum(hops.cutM)];
  const runs = runsOf(hops);
  let [fixes, readings] = [0, 0];
  for (const [first, last] of runs) {
    for (let fix = first; fix <= last; fix++, fixes++) if (!Number.isNaN(odometerM[fix])) readings++;
  }
  if (readings === 0 || readings < LEAST_SHARE.ofFixes * fixes) return unheard;

  const { gains, stepM } = findGains({ atMs, odometerM, wayM }, runs);
  const sum = (some: Gain[], of: (gain: Gain) => number): number => some.reduce((total, one) => total + of(one), 0);
  const gainedM = (some: Gain[]): number => sum(some, ({ gainM }) => gainM);
  const seenM = (some: Gain[]): number => sum(some, ({ from, to }) => wayM[to]! - wayM[from]!);
  const cornersM = (some: Gain[]): number => sum(some, ({ from, to }) => cutM[to]! - cutM[from]!);
  const sound = gains.filter(({ fault }) => fault === null);
  const spanned = gains.filter(({ fault }) => fault !== 'leap');
  const isDead = gainedM(gains) === 0 && seenM(sound) < LEAST_SHARE.ofWay * wayM.at(-1)!;
  if (gains.length === 0 || isDead || seenM(spanned) < LEAST_SHARE.ofWay * wayM.at(-1)!) return unheard;

  const spanOf = (some: Gain[]): Pick<Stake, 'startMs' | 'finishMs'> => ({
    startMs: atMs[some[0]!.from]!,
    finishMs: atMs[some.at(-1)!.to]!,
  });
  const unseen = findWitnessed(stakes, sound, atMs);
  const blind = new Set([...unseen.values()].flat());
  const seen = sound.filter((gain) => !blind.has(gain));
  const likelyM = seenM(seen) + cornersM(seen);
  const scale = likelyM >= Math.max(ENOUGH.metres, ENOUGH.steps * stepM) ? gainedM(seen) / likelyM : READS.high;
  const heard = stakes.map((stake) => {
    const own = unseen.get(stake);
    if (!own) return stake;
    const drivenM = gainedM(own) / Math.min(READS.high, Math.max(READS.low, scale));
    const [shortM, longM] = [drivenM - seenM(own) - cornersM(own), seenM(own) - gainedM(own) / READS.low];
    return { ...stake, metres: Math.max(0, shortM - stepM, longM - stepM) };
  });

  // Each stretch of readings can be off by a step.
  const stretches = sound.filter((gain, n) => gain.from !== sound[n - 1]?.to).length;
  const slackM = TRACK_ERROR.metres + TRACK_ERROR.share * seenM(sound) + stepM * Math.sqrt(stretches);
  const [gained, counted] = [gainedM(sound), seenM(sound)];
  // The estimate of the corners may be half too small.
  if (gained < READS.low * counted - slackM || gained > READS.high * (counted + 1.5 * cornersM(sound)) + slackM) {
    heard.push({ cause: 'odometer_disagrees', metres: Math.abs(gained - counted), ...spanOf(sound) });
  }
  return { odometerDistanceM: gainedM(gains), stakes: heard };
}

/** For each stake on driving that was not seen, the gains that span it, if sound ones do so from end to end. */
function findWitnessed(stakes: Stake[], sound: Gain[], atMs: ArrayLike<number>): Map<Stake, Gain[]> {
  const witnessed = new Map<Stake, Gain[]>();
  const unseen = stakes.filter(({ cause }) => cause === 'silent_driving' || cause === 'wandering');
  let [first, spoken] = [0, 0];
  for (const stake of unseen.sort((a, b) => a.startMs - b.startMs)) {
    while (first < sound.length && atMs[sound[first]!.to]! <= stake.startMs) first++;
    if (first === sound.length || atMs[sound[first]!.from]! > stake.startMs) continue;
    let last = first;
    while (atMs[sound[last]!.to]! < stake.finishMs && sound[last + 1]?.from === sound[last]!.to) last++;
    if (atMs[sound[last]!.to]! < stake.finishMs) continue;
    // A gain that spans two stakes answers for the first.
    witnessed.set(stake, sound.slice(Math.max(first, spoken), last + 1));
    spoken = Math.max(spoken, last + 1);
  }
  return witnessed;
}

function runningSum(values: Float64Array): Float64Array {
  const sums = floats(values.length + 1);
  for (let n = 0; n < values.length; n++) sums[n + 1] = sums[n]! + values[n]!;
  return sums;
}

function runsOf({ kind }: HopColumns): Array<[first: number, last: number]> {
  const runs: Array<[number, number]> = [];
  for (let first = 0, end = 0; first < kind.length; first = ++end) {
    while (end < kind.length && kind[end] !== KIND.break && kind[end] !== KIND.deregistered) end++;
    if (end > first) runs.push([first, end]);
  }
  return runs;
}
