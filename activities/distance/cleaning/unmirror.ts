import { ROAD_SPEED_MPS, TURNING_BACK_MPS } from './constants';
import type { Stake } from '../doubts';
import { geodesicM } from '../geodesic';
import type { Run } from './run';

/** The eight ways to misplace a pair of coordinates are the sums of these bits. */
const [LAT_SIGN, LNG_SIGN, SWAP, WAYS] = [1, 2, 4, 8];
/** About a kilometre. Nearer to the equator or to Greenwich, a lost sign is a spike like any other. */
const LEAST_JUMP_DEGREES = 0.01;
/** A mirror image must come this many times nearer than the position as it was written. */
const NEARER = 10;

/**
 * The track with swapped coordinates and lost signs put right, or the same track if it has none. Only `fixes` are looked
 * at. A jump that a mirror undoes tells that two stretches differ; the majority and the track's ends tell which is true.
 */
export function unmirror(track: Run, fixes: Int32Array, stakes: Stake[]): Run {
  const ways = findWays(track, fixes);
  if (!ways) return track;

  const votes = new Float64Array(WAYS);
  for (const way of ways) votes[way]! += 1 / ways.length;
  for (const end of [ways[0]!, ways.at(-1)!]) votes[end]! += 0.25;
  const trueWay = votes.indexOf(Math.max(...votes));

  const mended = { atMs: track.atMs, lat: track.lat.slice(), lng: track.lng.slice() };
  let wayM = 0;
  fixes.forEach((fix, n) => {
    const [lat, lng] = undo(trueWay, ...mirror(ways[n]!, track.lat[fix]!, track.lng[fix]!));
    if (Math.abs(lat) <= 90) [mended.lat[fix], mended.lng[fix]] = [lat, lng];
    if (n > 0) wayM += apartM(mended, fixes[n - 1]!, fix);
  });
  // A wrong sign changes no length, so only a close vote on a swap matters.
  const against = votes.reduce((sum, vote, way) => sum + ((way ^ trueWay) & SWAP ? vote : 0), 0);
  if (against > 0.5) {
    const isOther = (way: number): boolean => ((way ^ trueWay) & SWAP) !== 0;
    const timeOf = (n: number): number => track.atMs[fixes[n]!]!;
    const [startMs, finishMs] = [timeOf(ways.findIndex(isOther)), timeOf(ways.findLastIndex(isOther))];
    stakes.push({ cause: 'swapped_coordinates', metres: wayM, startMs, finishMs });
  }
  return mended;
}

/** For each fix, the mirror that brings it in line with the first. */
function findWays(track: Run, fixes: Int32Array): Uint8Array | undefined {
  const { atMs, lat, lng } = track;
  let ways: Uint8Array | undefined;
  // A wild fix between two stretches must not hide their likeness, so each jump is compared with the last sound fix.
  for (let n = 1, sound = 0; n < fixes.length; n++) {
    const before = fixes[n - 1]!;
    const fix = fixes[n]!;
    if (ways) ways[n] = ways[n - 1]!;
    const isJump = Math.abs(lat[fix]! - lat[before]!) + Math.abs(lng[fix]! - lng[before]!) > LEAST_JUMP_DEGREES;
    if (!isJump || apartM(track, before, fix) < (TURNING_BACK_MPS * (atMs[fix]! - atMs[before]!)) / 1000) {
      sound = n;
      continue;
    }
    const from = fixes[sound]!;
    const [fromLat, fromLng] = mirror(ways?.[sound] ?? 0, lat[from]!, lng[from]!);
    let nearestM = Math.min(
      apartM(track, before, fix) / NEARER,
      ROAD_SPEED_MPS * ((atMs[fix]! - atMs[from]!) / 1000 + 60),
    );
    for (let way = 0; way < WAYS; way++) {
      const [toLat, toLng] = mirror(way, lat[fix]!, lng[fix]!);
      if (Math.abs(toLat - fromLat) * 110_000 > nearestM) continue;
      const awayM = geodesicM(fromLat, fromLng, toLat, toLng);
      if (!(awayM < nearestM)) continue;
      nearestM = awayM;
      if (way !== 0) ways ??= new Uint8Array(fixes.length);
      if (ways) ways[n] = way;
      sound = n;
    }
  }
  return ways;
}

function mirror(way: number, lat: number, lng: number): [lat: number, lng: number] {
  const [first, second] = way & SWAP ? [lng, lat] : [lat, lng];
  return [way & LAT_SIGN ? -first : first, way & LNG_SIGN ? -second : second];
}

function undo(way: number, lat: number, lng: number): [lat: number, lng: number] {
  return mirror(way & SWAP, ...mirror(way & ~SWAP, lat, lng));
}

function apartM({ lat, lng }: Run, from: number, to: number): number {
  return geodesicM(lat[from]!, lng[from]!, lat[to]!, lng[to]!);
}
