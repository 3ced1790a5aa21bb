import { FIX_ERROR_M, WALKING_MPS } from './constants';
import { distanceM, type Path } from './path';

/** Marks the legs that are beyond doubt driven: part of a move that is too long for an error and too fast for drift. */
export function findDriving(path: Path, seconds: Float64Array, scatterM: Float64Array): Uint8Array {
  const atS = new Float64Array(seconds.length + 1);
  for (let leg = 0; leg < seconds.length; leg++) atS[leg + 1] = atS[leg]! + seconds[leg]!;

  const isDriven = new Uint8Array(seconds.length);
  for (let leg = 0, drivesUntil = 0; leg < seconds.length; leg++) {
    // A move can begin or end with the vehicle still standing.
    if (distanceM(path, leg, leg + 1) <= (WALKING_MPS / 2) * seconds[leg]!) continue;
    drivesUntil = Math.max(drivesUntil, endOfMove(path, atS, leg, FIX_ERROR_M + 2 * scatterM[leg]!));
    if (leg < drivesUntil) isDriven[leg] = 1;
  }
  return isDriven;
}

/** A fix by which the vehicle has left `from` by `marginM` at more than a walk, or `from` itself if there is none. */
function endOfMove(path: Path, atS: Float64Array, from: number, marginM: number): number {
  const last = atS.length - 1;
  for (let ahead = 1; ; ahead *= 2) {
    const to = Math.min(last, from + ahead);
    const walkM = WALKING_MPS * (atS[to]! - atS[from]!);
    const hasLeft = distanceM(path, from, to) > Math.max(marginM, walkM);
    // The fixes before and after must agree, or one stray fix would pass for two moves.
    if (hasLeft && distanceM(path, Math.max(0, from - 1), Math.min(last, to + 1)) > marginM) return to;
    if (to === last || walkM > marginM) return from;
  }
}
