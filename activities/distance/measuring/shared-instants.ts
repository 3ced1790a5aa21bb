import { geodesicM } from '../geodesic';
import type { Track } from '../track';

/** Nearer than this lie the same position with fewer digits, and the further fixes of a receiver within one second. */
const ELSEWHERE_M = 50;
/** Any feed has a clash now and then. */
const MANY = { positions: 2, perFix: 0.1 };

/** The positions that a track lacks because its vehicle is somewhere else at the same instant. */
export interface SharedInstants {
  positions: number;
  /** The first such instant. */
  firstMs: number;
}

/** Undefined unless they are many for the length of the track. A position counts once, however many files repeat it. */
export function findSharedInstants({ atMs, lat, lng, beatenFixes = [] }: Track): SharedInstants | undefined {
  const elsewhere = beatenFixes.filter((one, n) => {
    const before = beatenFixes[n - 1];
    const isRepeat = before?.fix === one.fix && before.lat === one.lat && before.lng === one.lng;
    return !isRepeat && geodesicM(lat[one.fix]!, lng[one.fix]!, one.lat, one.lng) > ELSEWHERE_M;
  });
  if (elsewhere.length < Math.max(MANY.positions, MANY.perFix * atMs.length)) return undefined;
  return { positions: elsewhere.length, firstMs: atMs[elsewhere[0]!.fix]! };
}
