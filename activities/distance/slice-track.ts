import type { Track } from './track';

type Column = 'atMs' | 'lat' | 'lng' | 'odometerM';

/** The fixes from `start` up to `end`, which is left out. Typed columns share their memory with the track's. */
export function sliceTrack(track: Track, start: number, end: number): Track {
  if (start === 0 && end === track.atMs.length) return track;
  const { label, odometerM, beatenFixes } = track;
  const slice = (values: ArrayLike<number>): ArrayLike<number> =>
    values instanceof Float64Array ? values.subarray(start, end) : Array.prototype.slice.call(values, start, end);
  const beatenFrom = (fix: number): number => firstWhere(beatenFixes!.length, (n) => beatenFixes![n]!.fix >= fix);
  return {
    atMs: slice(track.atMs),
    lat: slice(track.lat),
    lng: slice(track.lng),
    label: label?.slice(start, end),
    odometerM: odometerM && slice(odometerM),
    beatenFixes: beatenFixes
      ?.slice(beatenFrom(start), beatenFrom(end))
      .map((one) => ({ ...one, fix: one.fix - start })),
  };
}

/** One track from its parts, which follow each other in time. There must be a part. */
export function joinTracks(parts: Track[]): Track {
  if (parts.length === 1) return parts[0]!;
  let length = 0;
  const starts = parts.map(({ atMs }) => (length += atMs.length) - atMs.length);
  const join = (column: Column): Float64Array => {
    const whole = new Float64Array(length).fill(NaN);
    parts.forEach((part, n) => whole.set(part[column] ?? [], starts[n]));
    return whole;
  };
  const has = (key: keyof Track): true | undefined => parts.some((part) => part[key]) || undefined;
  return {
    atMs: join('atMs'),
    lat: join('lat'),
    lng: join('lng'),
    label: has('label') && parts.flatMap(({ label, atMs }) => label ?? new Array<string>(atMs.length).fill('')),
    odometerM: has('odometerM') && join('odometerM'),
    beatenFixes:
      has('beatenFixes') &&
      parts.flatMap(({ beatenFixes = [] }, n) => beatenFixes.map((one) => ({ ...one, fix: one.fix + starts[n]! }))),
  };
}

/** How many of a track's fixes lie before a time. */
export function fixesBefore({ atMs }: Track, timeMs: number): number {
  return firstWhere(atMs.length, (fix) => atMs[fix]! >= timeMs);
}

/** The first index from which a condition holds, or else `length`. */
function firstWhere(length: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
