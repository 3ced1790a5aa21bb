/** Positions on a plane, in metres east and north. */
export interface Path {
  x: Float64Array;
  y: Float64Array;
}

export function distanceM({ x, y }: Path, from: number, to: number): number {
  return norm(x[to]! - x[from]!, y[to]! - y[from]!);
}

/** `Math.hypot` guards against overflow, at several times the cost. */
export function norm(x: number, y: number): number {
  return Math.sqrt(x * x + y * y);
}

/** Between two fixes, each of which is a point in space, three numbers long. */
export function chordM(points: Float64Array, from: number, to: number): number {
  const x = points[3 * to]! - points[3 * from]!;
  const y = points[3 * to + 1]! - points[3 * from + 1]!;
  const z = points[3 * to + 2]! - points[3 * from + 2]!;
  return Math.sqrt(x * x + y * y + z * z);
}
