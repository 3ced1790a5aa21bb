import type { Stake } from '../doubts';
import { KIND } from '../hop-kind';
import { FEW_FIXES } from './constants';
import type { Run, Way } from './run';
import type { Sightings } from './sightings';

/** A track of fewer sightings at its usual rate is too short to outvote a fix. */
const FEWEST_SEEN = 8;
/** A shorter way in a silence is an errand like any other. */
const SHORTEST_WILD_M = 45_000;
/** What a silence may hide, as a share of its straight line: a sixth after 5 minutes, and half from 15 on. */
const HIDDEN = { perSecond: 1 / 1800, most: 0.5 };
/** How far off the first fix after a sleep can be. */
const WAKING_ERROR_M = 300;
/** By this share even the most direct roads are longer than a long straight line. */
const CIRCUITY = 0.25;

/**
 * Silences give a wild fix the time to be anywhere. One that lies further off than the whole way that was seen, with no
 * fix to bear it out, is left out of the chain. It may have been true, so its metres stay at stake.
 */
export function withoutLoneFixes({ atMs }: Run, seen: Sightings, chain: number[], stakes: Stake[]): number[] {
  const starts = [0];
  let seenM = 0;
  for (let link = 1; link < chain.length; link++) {
    if (seen.isSilent(chain[link - 1]!, chain[link]!)) starts.push(link);
    else seenM += seen.apartM(chain[link - 1]!, chain[link]!);
  }
  if (starts.length === 1 || chain.length - starts.length < FEWEST_SEEN) return chain;

  const kept: number[] = [];
  starts.forEach((start, n) => {
    const own = chain.slice(start, starts[n + 1]);
    const [from, via, to] = [kept.at(-1), own[0]!, chain[start + own.length]];
    const isLone = seen.last[own.at(-1)!]! - seen.first[via]! < FEW_FIXES;
    const detourM =
      from !== undefined && to !== undefined ? seen.detourM(from, via, to) : seen.apartM(via, from ?? to ?? via);
    if (!isLone || detourM <= Math.max(SHORTEST_WILD_M, seenM)) return own.forEach((one) => kept.push(one));
    const [startMs, finishMs] = [atMs[seen.last[from ?? via]!]!, atMs[seen.first[to ?? via]!]!];
    stakes.push({ cause: 'false_positions', metres: detourM, startMs, finishMs });
  });
  return kept;
}

/**
 * What each silence may hide, by the time that it leaves over at the pace of the rest. Where the vehicle is as it was left,
 * that is nothing, and the silence is listed only for an odometer to look into.
 */
export function weighSilences({ run: { atMs }, fix, kind, drivenM, seconds }: Way, seen: Sightings): Stake[] {
  const { clockS, silenceS, usualS } = seen;
  const silences: Array<{ leg: number; hop: number }> = [];
  let [seenM, seenS, topMps] = [0, 0, 0];
  for (let leg = 0; leg < kind.length; leg++) {
    let hop = fix[leg + 1]! - 1;
    while (hop >= fix[leg]! && clockS[hop + 1]! - clockS[hop]! <= silenceS) hop--;
    if (hop >= fix[leg]!) silences.push({ leg, hop });
    else if (kind[leg] !== KIND.drift && drivenM[leg]! > 0) {
      seenM += drivenM[leg]!;
      seenS += seconds[leg]!;
      topMps = Math.max(topMps, drivenM[leg]! / Math.max(seconds[leg]!, usualS));
    }
  }
  return silences.map(({ leg, hop }) => {
    const lengthM = kind[leg] === KIND.counted ? Math.max(0, drivenM[leg]! - WAKING_ERROR_M) : 0;
    const spareM = seenS > 0 ? (seenM / seenS) * seconds[leg]! - lengthM : Infinity;
    // Only a line that took the whole time at the vehicle's top speed has left none for bends.
    const bendsM = Math.min(CIRCUITY * lengthM, Math.abs(topMps * seconds[leg]! - lengthM));
    const share = Math.min(HIDDEN.most, HIDDEN.perSecond * (clockS[hop + 1]! - clockS[hop]!));
    // Cached positions have been moved back, and the silence of the stamps lies before them.
    let slept = hop;
    while (slept > 0 && atMs[hop + 1]! - atMs[slept]! <= 1000 * silenceS) slept--;
    const metres = Math.min(share * lengthM, Math.max(spareM, bendsM));
    return { cause: 'silent_driving', metres, startMs: atMs[slept]!, finishMs: atMs[hop + 1]! };
  });
}
