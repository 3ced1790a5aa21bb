import { WANDER_M } from '../cleaning/constants';
import { geodesicM } from '../geodesic';
import type { BeatenFix, Track } from '../track';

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

/**
 * Keeps of each instant's beaten fixes only the one that measuring looks at, with the count of those that lie elsewhere. A
 * position counts once, however many files repeat it.
 */
export function condenseBeatenFixes({ lat, lng, beatenFixes = [] }: Track): BeatenFix[] {
  const kept: Array<Required<BeatenFix>> = [];
  let isFar = false;
  beatenFixes.forEach((one, n) => {
    const before = beatenFixes[n - 1];
    if (before?.fix === one.fix && before.lat === one.lat && before.lng === one.lng) return;
    const offM = geodesicM(one.lat, one.lng, lat[one.fix]!, lng[one.fix]!);
    if (offM <= ELSEWHERE_M) return;
    const isNew = kept.at(-1)?.fix !== one.fix;
    if (isNew) kept.push({ ...one, count: 0 });
    const own = kept.at(-1)!;
    own.count += one.count ?? 1;
    if (isNew || !isFar) [own.lat, own.lng, isFar] = [one.lat, one.lng, offM > WANDER_M];
  });
  return kept;
}

export function findSharedInstants(track: Track): SharedInstants | undefined {
  const elsewhere = condenseBeatenFixes(track);
  const positions = elsewhere.reduce((sum, { count }) => sum + count!, 0);
  return elsewhere[0] && { positions, firstMs: track.atMs[elsewhere[0].fix]! };
}

/** Those of a track's sections together. Undefined unless they are many for its length. */
export function notableSharedInstants(sections: SharedInstants[], fixes: number): SharedInstants | undefined {
  const positions = sections.reduce((sum, one) => sum + one.positions, 0);
  if (positions < Math.max(MANY.positions, MANY.perFix * fixes)) return undefined;
  return { positions, firstMs: sections[0]!.firstMs };
}
