import { stretchesOf, type Shift } from '../../../activities/distance';
import { STEPS_PER_DEGREE, type Line } from '../shared/report-data';

export interface LineOptions {
  includeBreaks: boolean;
  /** Longitudes are moved by whole turns to lie near this one, so that a fleet on the antimeridian stays together. */
  nearLng: number;
  tolerancesM: number[];
}

/**
 * A shift's stretches as lines, once for each tolerance. This is the only way by which a position gets into the file.
 * Both hops of a fix inside a break are of the kind `break`, so leaving those stretches out leaves out all such fixes.
 */
export function linesOf(shift: Shift, { includeBreaks, nearLng, tolerancesM }: LineOptions): Line[][] {
  const { lat, lng } = shift.track;
  const pointAt = (fix: number): Point => [lat[fix]!, lng[fix]! + 360 * Math.round((nearLng - lng[fix]!) / 360)];
  const second = (timeMs: number): number => Math.floor((timeMs - shift.period.startMs) / 1000);
  const lines = tolerancesM.map((): Line[] => []);
  for (const { kind, firstFix, lastFix, startMs, finishMs, lengthM, distanceM } of stretchesOf(shift)) {
    if (kind === 'deregistered' || (kind === 'break' && !includeBreaks)) continue;
    const points = Array.from({ length: lastFix - firstFix + 1 }, (_, n) => pointAt(firstFix + n));
    const [startS, seconds] = [second(startMs), second(finishMs) - second(startMs)];
    tolerancesM.forEach((toleranceM, level) => {
      const path = pathOf(simplify(points, toleranceM));
      lines[level]!.push([kind, startS, seconds, Math.round(lengthM), Math.round(distanceM), path]);
    });
  }
  return lines;
}

function pathOf(points: Point[]): number[] {
  const steps = points.flat().map((degrees) => Math.round(degrees * STEPS_PER_DEGREE));
  return steps.map((step, at) => step - (at < 2 ? 0 : steps[at - 2]!));
}

export type Point = [lat: number, lng: number];

const METRES_PER_DEGREE = 111_700;
/** A line is first cut into pieces of this many points, since the worst case grows with the square of their number. */
const LONGEST_PIECE = 1000;

/** Douglas and Peucker's method: the points of a line that passes within `toleranceM` of all the others. */
export function simplify(points: Point[], toleranceM: number): Point[] {
  const last = points.length - 1;
  const kept = new Uint8Array(points.length);
  const pieces: Array<[first: number, last: number]> = [];
  for (let at = 0; at < last; at += LONGEST_PIECE) pieces.push([at, Math.min(last, at + LONGEST_PIECE)]);
  for (let piece = pieces.pop(); piece; piece = pieces.pop()) {
    const [from, to] = piece;
    kept[from] = kept[to] = 1;
    const corner = furthestBetween(points, from, to, toleranceM / METRES_PER_DEGREE);
    if (corner !== undefined) pieces.push([from, corner], [corner, to]);
  }
  return points.filter((_, at) => kept[at]);
}

/** Measured to the segment and not to its endless line, so that the turn of a there-and-back trip stays. */
function furthestBetween(points: Point[], from: number, to: number, leastDegrees: number): number | undefined {
  const [lat, lng] = points[from]!;
  const shrink = Math.cos((lat * Math.PI) / 180);
  const endX = (points[to]![1] - lng) * shrink;
  const endY = points[to]![0] - lat;
  let furthest: number | undefined;
  let mostSquared = leastDegrees ** 2;
  for (let at = from + 1; at < to; at++) {
    const x = (points[at]![1] - lng) * shrink;
    const y = points[at]![0] - lat;
    const along = Math.max(0, Math.min(1, (x * endX + y * endY) / (endX ** 2 + endY ** 2) || 0));
    const squared = (x - along * endX) ** 2 + (y - along * endY) ** 2;
    if (squared > mostSquared) [furthest, mostSquared] = [at, squared];
  }
  return furthest;
}
