import type { Doubt, Stake } from '../doubts';
import { fixesBefore } from '../slice-track';
import type { Track } from '../track';

/** Stakes of one cause that are nearer to each other than this are told as one. */
const APART_MS = 300_000;
/** Less is not worth a line. */
const LEAST_M = 10;

/** When and where some of a doubt arose. Both ends are fixes of hops that count, so neither lies inside a break. */
export interface DoubtPlace {
  cause: Doubt;
  start: Date;
  finish: Date;
  from: { lat: number; lng: number };
  to: { lat: number; lng: number };
  /** By how much it may have put the distance off. */
  unsureM: number;
}

/** Those with the most at stake first. */
export function doubtPlacesOf(track: Track, stakes: Stake[]): DoubtPlace[] {
  const joined: Stake[] = [];
  const open = new Map<Doubt, Stake>();
  for (const stake of stakes.filter(({ metres }) => metres > 0).sort((a, b) => a.startMs - b.startMs)) {
    const last = open.get(stake.cause);
    if (last && stake.startMs - last.finishMs < APART_MS) {
      last.finishMs = Math.max(last.finishMs, stake.finishMs);
      last.metres += stake.metres;
    } else open.set(stake.cause, joined[joined.push({ ...stake }) - 1]!);
  }
  const pointAt = (timeMs: number): DoubtPlace['from'] => ({
    lat: track.lat[fixesBefore(track, timeMs)]!,
    lng: track.lng[fixesBefore(track, timeMs)]!,
  });
  return joined
    .filter(({ metres }) => metres >= LEAST_M)
    .sort((a, b) => b.metres - a.metres)
    .map(({ cause, metres, startMs, finishMs }) => ({
      cause,
      start: new Date(startMs),
      finish: new Date(finishMs),
      from: pointAt(startMs),
      to: pointAt(finishMs),
      unsureM: metres,
    }));
}
