import { FIX_ERROR_M, WALKING_MPS, WANDER_M } from './constants';
import { findDriving } from './find-driving';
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
  const isStanding = new Uint8Array(seconds.length);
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
