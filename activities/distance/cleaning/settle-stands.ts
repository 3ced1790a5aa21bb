import { bytes, floats } from '../columns';
import { FIX_ERROR_M, WALKING_MPS, WANDER_M } from './constants';
import { distanceM, norm, type Path } from './path';

interface Stretch {
  from: number;
  to: number;
}

/**
 * Takes the slow loops out of the path, in place, and marks the legs on which the vehicle stood. Drift keeps coming
 * back to where it was and creeping does not, so no speed has to tell the two apart.
 */
export function settleStands(path: Path, seconds: Float64Array, scatterM: Float64Array): Uint8Array {
  const isDriven = findDriving(path, seconds, scatterM);
  const isStanding = bytes(seconds.length);
  for (let from = 0, firstUnsettled = 0; from < seconds.length;) {
    const to = lastVisit(path, isDriven, from, scatterM[from]!);
    if (to <= from + 1) {
      from++;
      continue;
    }

    let wayM = 0;
    let stayS = 0;
    for (let leg = from; leg < to; leg++) {
      wayM += distanceM(path, leg, leg + 1);
      stayS += seconds[leg]!;
    }
    const progressM = distanceM(path, from, to);
    if (wayM > 2 * progressM) {
      const stand = collapse(path, isDriven, { from, to }, firstUnsettled, scatterM[from]!);
      isStanding.fill(1, stand.from, stand.to);
      firstUnsettled = stand.to + 1;
      from = stand.to;
    } else {
      if (wayM > progressM) straighten(path, { from, to }, wayM);
      if (progressM < (WALKING_MPS / 10) * stayS) isStanding.fill(1, from, to);
      from = to;
    }
  }
  return isStanding;
}

/**
 * The last fix near `from` before the vehicle drives or strays off. The search then goes on from that fix, so the
 * starts whose searches pass any one fix lie apart, and only so many of them fit within `WANDER_M`: time stays linear.
 */
function lastVisit(path: Path, isDriven: Uint8Array, from: number, scatterM: number): number {
  let visit = from;
  for (let to = from + 1; to <= isDriven.length && !isDriven[to - 1]; to++) {
    const awayM = distanceM(path, from, to);
    if (awayM > WANDER_M + 2 * scatterM) break;
    if (awayM <= FIX_ERROR_M / 2 + scatterM) visit = to;
  }
  return visit;
}

/** Moves the fixes of a stand to their centre, along with those before and after that lie within its spread. */
function collapse(path: Path, isDriven: Uint8Array, { from, to }: Stretch, first: number, scatterM: number): Stretch {
  const mean = (axis: Float64Array): number => axis.subarray(from, to + 1).reduce((a, b) => a + b) / (to + 1 - from);
  const centreX = mean(path.x);
  const centreY = mean(path.y);
  const offM = (fix: number): number => norm(path.x[fix]! - centreX, path.y[fix]! - centreY);

  let spreadM = 0;
  for (let fix = from; fix <= to; fix++) spreadM = Math.max(spreadM, offM(fix) + 2 * scatterM);
  while (from > first && !isDriven[from - 1] && offM(from - 1) <= spreadM) from--;
  while (to < isDriven.length && !isDriven[to] && offM(to + 1) <= spreadM) to++;

  path.x.fill(centreX, from, to + 1);
  path.y.fill(centreY, from, to + 1);
  return { from, to };
}

/** Moves the fixes onto the line between the stretch's ends. Each leg keeps its share of the way. */
function straighten({ x, y }: Path, { from, to }: Stretch, wayM: number): void {
  let lastX = x[from]!;
  let lastY = y[from]!;
  for (let fix = from + 1, share = 0; fix < to; fix++) {
    share += norm(x[fix]! - lastX, y[fix]! - lastY) / wayM;
    lastX = x[fix]!;
    lastY = y[fix]!;
    x[fix] = x[from]! + share * (x[to]! - x[from]!);
    y[fix] = y[from]! + share * (y[to]! - y[from]!);
  }
}

/** Marks the legs that are beyond doubt driven: part of a move that is too long for an error and too fast for drift. */
function findDriving(path: Path, seconds: Float64Array, scatterM: Float64Array): Uint8Array {
  const atS = floats(seconds.length + 1);
  for (let leg = 0; leg < seconds.length; leg++) atS[leg + 1] = atS[leg]! + seconds[leg]!;

  const isDriven = bytes(seconds.length);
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
