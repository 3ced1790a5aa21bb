import { MINUTE_MS } from '../../time';
import type { Stake } from '../doubts';
import { geodesicM } from '../geodesic';
import { KIND } from '../hop-kind';
import type { BeatenFix, Track } from '../track';
import { FEW_FIXES, FEWEST_TURNS, WANDER_M } from './constants';
import type { HopColumns } from './run';

/** The most that a minute's hop cuts off the way, as a share of its length. */
const MINUTE_SHORTFALL = 0.12;

/** What the positions that lost their instants show. They leave no trace among the fixes, since an instant has only one. */
export function weighBeatenFixes(track: Track, hops: HopColumns): Stake[] {
  const { atMs, beatenFixes = [] } = track;
  const far = beatenFixes
    .filter((beaten) => hops.kind[beaten.fix] === KIND.counted && offM(track, beaten) > WANDER_M)
    .filter((beaten, n, all) => beaten.fix !== all[n - 1]?.fix);
  if (far.length > 0 && isCutToTheMinute(track, hops, far)) {
    return far.map(({ fix }) => ({
      cause: 'coarse_times',
      metres: MINUTE_SHORTFALL * hops.rawM[fix]!,
      startMs: atMs[fix]!,
      finishMs: atMs[fix + 1]!,
    }));
  }

  const stakes: Stake[] = [];
  for (let first = 0, end = 1; first < far.length; first = end++) {
    while (end < far.length && far[end]!.fix - far[end - 1]!.fix <= FEW_FIXES) end++;
    if (end - first < FEWEST_TURNS) continue;
    const others = far.slice(first, end);
    const own = others.map(({ fix }) => winnerAt(track, fix));
    const isRelay = apartM(own.at(-1)!, others[0]!) < lengthM(others) / 10 && lengthM(own) > lengthM(others) / 10;
    stakes.push({
      cause: isRelay ? 'clock_set_back' : 'two_devices',
      metres: Math.max(lengthM(own), lengthM(others)),
      startMs: atMs[own[0]!.fix]!,
      finishMs: atMs[own.at(-1)!.fix]!,
    });
  }
  return stakes;
}

/** Two trackers may also report on the minute, but then the beaten positions do not lie along the winners' way. */
function isCutToTheMinute(track: Track, { kind, rawM }: HopColumns, far: BeatenFix[]): boolean {
  if (far.some(({ fix }) => track.atMs[fix]! % MINUTE_MS !== 0 || track.atMs[fix + 1]! % MINUTE_MS !== 0)) return false;
  const nearby = far.filter((beaten) => {
    const beforeM = kind[beaten.fix - 1] === KIND.counted ? rawM[beaten.fix - 1]! : 0;
    return offM(track, beaten) <= WANDER_M + 1.25 * Math.max(beforeM, rawM[beaten.fix]!);
  });
  return 3 * nearby.length >= 2 * far.length;
}

function offM(track: Track, beaten: BeatenFix): number {
  return apartM(beaten, winnerAt(track, beaten.fix));
}

function winnerAt({ lat, lng }: Track, fix: number): BeatenFix {
  return { fix, lat: lat[fix]!, lng: lng[fix]! };
}

function lengthM(way: BeatenFix[]): number {
  return way.reduce((sum, to, n) => sum + apartM(way[n - 1] ?? to, to), 0);
}

function apartM(a: BeatenFix, b: BeatenFix): number {
  return geodesicM(a.lat, a.lng, b.lat, b.lng);
}
