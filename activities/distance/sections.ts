import { sliceTrack } from './slice-track';
import type { Shift, Track } from './track';

/** The most fixes that the cleaner sees at once, which bounds its memory. A day at a fix a second has fewer. */
export const MOST_SECTION_FIXES = 100_000;
/** A cut is sought among so many of those, and judged by so many hops on each side. */
const CUT = { amongLast: 20_000, sideHops: 16 };

/**
 * Cuts a long track into sections, each of which begins with the fix that ended the one before. A cut depends only on the
 * fixes of its section, so the last section may be joined with further fixes and cut again, with the same result.
 */
export function cutTrack(track: Track): Track[] {
  const sections: Track[] = [];
  let start = 0;
  while (track.atMs.length - start > MOST_SECTION_FIXES) {
    const cut = calmestFix(track, start + MOST_SECTION_FIXES);
    const section = sliceTrack(track, start, cut + 1);
    // The shared fix's rivals go with the hop that leaves it.
    section.beatenFixes &&= section.beatenFixes.filter(({ fix }) => fix < cut - start);
    sections.push(section);
    start = cut;
  }
  return [...sections, sliceTrack(track, start, track.atMs.length)];
}

export function sectionsOf(shift: Shift): Shift[] {
  return cutTrack(shift.track).map((track) => ({ ...shift, track }));
}

/** Where the vehicle moves least, a cut hides no spike and splits no corner. */
function calmestFix({ lat, lng }: Track, end: number): number {
  const { amongLast, sideHops } = CUT;
  let [calmest, leastDegrees] = [0, Infinity];
  for (let fix = end - amongLast; fix < end - sideHops; fix += sideHops) {
    let degrees = 0;
    for (let hop = fix - sideHops; hop < fix + sideHops; hop++) {
      degrees += Math.abs(lat[hop + 1]! - lat[hop]!) + Math.abs(lng[hop + 1]! - lng[hop]!);
    }
    if (degrees <= leastDegrees) [calmest, leastDegrees] = [fix, degrees];
  }
  return calmest;
}
