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
