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
