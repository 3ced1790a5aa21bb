import { integers } from '../columns';
import { WALKING_MPS } from './constants';
import { distanceM, norm, type Path } from './path';

/** The track is looked at in strides of this length, which the noise of a sound receiver does not reach. */
const STRIDE_M = 50;
/** How far a receiver with no sky strays from the middle of its positions. */
const RADIUS_M = 500;
/** Fewer strides can be aimless by chance, and so can a way that is not this many times as long as its place is wide. */
const LEAST = { strides: 16, widths: 4 };
/** Below a walk, half as much will do for a doubt. */
const LEAST_WHEN_SLOW = { strides: 8, widths: 2 };
/** Means over the turns between strides. Those of a random walk are 0.64, 0 and 0. */
const TURNS = { leastSideways: 0.42, mostOneHanded: 0.35, mostOnward: 0.45, mostOnwardOfDrift: 0.3 };
/** With fixes further apart, real driving about one place looks no less aimless. */
const LONGEST_TELLING_S = 65;

/** From one point of the path to another. */
export interface Wandering {
  from: number;
  to: number;
  wayM: number;
}

/**
 * Finds where the path goes aimlessly about one place, further than a stand's drift. A shuttle keeps to one line, laps turn
 * to one hand, and a round of streets goes straight on more often. Where it is plainly drift, the path is drawn together in
 * place, and its legs are marked as standing.
 */
export function settleWandering(path: Path, seconds: Float64Array, isStanding: Uint8Array): Wandering[] {
  const { x, y } = path;
  const strides = integers(x.length);
  const found: Wandering[] = [];
  let [count, sumX, sumY] = [0, 0, 0];
  const close = (): void => {
    if (count <= LEAST_WHEN_SLOW.strides) return;
    const own = betweenSharpTurns(path, strides.subarray(0, count));
    const verdict = own.length > LEAST_WHEN_SLOW.strides && judge(path, seconds, own);
    if (!verdict) return;
    const [from, to] = [own[0]!, own.at(-1)!];
    let wayM = 0;
    for (let leg = from; leg < to; leg++) wayM += distanceM(path, leg, leg + 1);
    found.push({ from, to, wayM });
    if (verdict === 'unsure') return;
    x.fill(x[from]!, from, to);
    y.fill(y[from]!, from, to);
    isStanding.fill(1, from, to);
  };
  for (let point = 0; point < x.length; point++) {
    if (count > 0 && distanceM(path, strides[count - 1]!, point) < STRIDE_M) continue;
    if (count > 0 && norm(x[point]! - sumX / count, y[point]! - sumY / count) > RADIUS_M) {
      close();
      count = sumX = sumY = 0;
    }
    strides[count++] = point;
    sumX += x[point]!;
    sumY += y[point]!;
  }
  close();
  return found;
}

/** Leaves out the drive there and the drive away: a wandering begins and ends with two sharp turns close together. */
function betweenSharpTurns(path: Path, points: Int32Array): Int32Array {
  const isSharp = (n: number): boolean => n > 0 && n < points.length - 1 && turnAt(path, points, n).cos < 0.25;
  const isOneOfTwo = (_: number, n: number): boolean =>
    isSharp(n) && (isSharp(n - 2) || isSharp(n - 1) || isSharp(n + 1) || isSharp(n + 2));
  const first = points.findIndex(isOneOfTwo);
  return first < 0 ? points.subarray(0, 0) : points.subarray(first, points.findLastIndex(isOneOfTwo) + 1);
}

function judge(path: Path, seconds: Float64Array, points: Int32Array): 'drift' | 'unsure' | null {
  let [sideways, oneHanded, onward, wayM, widthM] = [0, 0, 0, 0, 0];
  for (let n = 1; n < points.length - 1; n++) {
    const { sin, cos } = turnAt(path, points, n);
    sideways += Math.abs(sin);
    oneHanded += sin;
    onward += cos;
    wayM += distanceM(path, points[n - 1]!, points[n]!);
    widthM = Math.max(widthM, distanceM(path, points[0]!, points[n]!));
  }
  const turns = points.length - 2;
  const isAimless =
    sideways >= TURNS.leastSideways * turns &&
    Math.abs(oneHanded) <= TURNS.mostOneHanded * turns &&
    onward <= TURNS.mostOnward * turns;
  if (!isAimless) return null;

  const intervalsS = seconds.slice(points[0], points.at(-1)).sort();
  if (points.length <= LEAST.strides || wayM < LEAST.widths * widthM) {
    const isSlow = wayM < WALKING_MPS * intervalsS.reduce((sum, one) => sum + one);
    return isSlow && wayM >= LEAST_WHEN_SLOW.widths * widthM ? 'unsure' : null;
  }
  const isTelling = intervalsS[intervalsS.length >> 1]! <= LONGEST_TELLING_S;
  return isTelling && onward <= TURNS.mostOnwardOfDrift * turns ? 'drift' : 'unsure';
}

function turnAt({ x, y }: Path, points: Int32Array, n: number): { sin: number; cos: number } {
  const [from, via, to] = [points[n - 1]!, points[n]!, points[n + 1]!];
  const [inX, inY, outX, outY] = [x[via]! - x[from]!, y[via]! - y[from]!, x[to]! - x[via]!, y[to]! - y[via]!];
  const size = norm(inX, inY) * norm(outX, outY);
  return { sin: (inX * outY - inY * outX) / size, cos: (inX * outX + inY * outY) / size };
}
