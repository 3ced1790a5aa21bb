import type { BeatenFix, Shift } from '../../activities/distance/track';
import type { Span } from '../../activities/time/spans';

export interface Fix {
  atMs: number;
  lat: number;
  lng: number;
  odometerM?: number;
}

export function fixesOf({ track }: Shift): Fix[] {
  return Array.from(track.atMs, (atMs, n) => ({ atMs, lat: track.lat[n]!, lng: track.lng[n]! }));
}

const ALL_TIME: Span = { startMs: -Infinity, finishMs: Infinity };

/** A shift with no breaks, from fixes in any order. As in the warehouse, blanks and 0/0 are no fixes, and an instant has one. */
export function toShift(fixes: Fix[], period: Span = ALL_TIME): Shift {
  const sorted = fixes
    .filter(({ lat, lng }) => Number.isFinite(lat) && Number.isFinite(lng) && (lat !== 0 || lng !== 0))
    .filter(({ atMs }) => atMs >= period.startMs && atMs <= period.finishMs)
    .sort((a, b) => a.atMs - b.atMs || a.lat - b.lat || a.lng - b.lng);
  const kept: Fix[] = [];
  const beatenFixes: BeatenFix[] = [];
  for (const fix of sorted) {
    if (fix.atMs === kept.at(-1)?.atMs) beatenFixes.push({ fix: kept.length - 1, lat: fix.lat, lng: fix.lng });
    else kept.push(fix);
  }
  const column = (name: keyof Fix): Float64Array => Float64Array.from(kept, (fix) => fix[name] ?? NaN);
  return {
    period,
    track: {
      atMs: column('atMs'),
      lat: column('lat'),
      lng: column('lng'),
      odometerM: column('odometerM'),
      beatenFixes,
    },
    breaks: [],
    deregistrationsMs: [],
  };
}
