import { norm, type Path } from './path';
import type { Legs, Run } from './run';

const METRES_PER_DEGREE = 111_200;
/** Coarsest first. Five decimals are a metre, which is finer than any receiver. */
const CELLS_PER_DEGREE = [100, 1000, 10_000];
const FINEST_CELLS = Math.max(...CELLS_PER_DEGREE);
/** What a 32-bit float can add to a coordinate. */
const SLACK_DEGREES = 8e-6;
/** So many positions on a grid, and so many sidesteps among them, are no chance. */
const FEWEST_POSITIONS = 8;
const FEWEST_SIDESTEPS = 3;
/** Rounding adds under 0.3% to a hop of more cells than this. */
const LONGEST_STAIR_CELLS = 5;

/** For each fix, the height of the cell that its coordinates were rounded to, or 0. Null if none were rounded. */
export function findGridM({ lat, lng }: Run): Float64Array | null {
  const isOn = (fix: number, cells: number): boolean =>
    Math.abs(lat[fix]! - Math.round(lat[fix]! * cells) / cells) < SLACK_DEGREES &&
    Math.abs(lng[fix]! - Math.round(lng[fix]! * cells) / cells) < SLACK_DEGREES;
  let gridM: Float64Array | null = null;
  for (let first = 0, end = 0; first < lat.length; first = ++end) {
    while (end < lat.length && isOn(end, FINEST_CELLS)) end++;
    if (end - first < FEWEST_POSITIONS) continue;
    const fixes = Array.from({ length: end - first }, (_, n) => first + n);
    // A stretch may begin or end with a fix that lies on the finest grid by chance.
    const cells = CELLS_PER_DEGREE.find((size) => fixes.slice(2, -2).every((fix) => isOn(fix, size)))!;
    const steps = fixes
      .slice(1)
      .map((fix) => [lat, lng].map((axis) => Math.round((axis[fix]! - axis[fix - 1]!) * cells)))
      .filter(([north, east]) => north !== 0 || east !== 0);
    if (steps.length + 1 < FEWEST_POSITIONS || countSidesteps(steps) < FEWEST_SIDESTEPS) continue;
    (gridM ??= new Float64Array(lat.length)).fill(METRES_PER_DEGREE / cells, first, end);
  }
  return gridM;
}

/** Rounding makes a track turn and at once turn back. A tidy track that happens to lie on a grid does not. */
function countSidesteps(steps: number[][]): number {
  const turns = steps.slice(1).map(([north, east], n) => {
    const [lastNorth, lastEast] = steps[n]!;
    const isFlicker = north === -lastNorth! && east === -lastEast! && Math.max(Math.abs(north), Math.abs(east)) === 1;
    return isFlicker ? (-1) ** n : Math.sign(north! * lastEast! - east! * lastNorth!);
  });
  return turns.filter((turn, n) => turn * (turns[n - 1] ?? 0) < 0).length;
}

/**
 * How far off rounding puts each end of the legs: a standard deviation, raised where a cell is repeated and so tells
 * less than its number of fixes. A vehicle on the edge between cells flickers among them; it is moved to their middle.
 */
export function settleOnGrid(path: Path, { fix, lengthM }: Legs, gridM: Float64Array): Float64Array {
  const errorM = new Float64Array(fix.length);
  for (let first = 0, last = 0; first < fix.length; first = ++last) {
    const cellM = gridM[fix[first]!]!;
    while (lengthM[last] === 0) last++;
    const isStair = Math.min(lengthM[first - 1] ?? Infinity, lengthM[last] ?? Infinity) < LONGEST_STAIR_CELLS * cellM;
    if (isStair) errorM.fill(0.11 * cellM * Math.sqrt(last - first + 1), first, last + 1);
  }
  for (let first = 0; first < fix.length;) {
    const cellM = gridM[fix[first]!]!;
    const last = cellM > 0 ? endOfFlicker(path, first, cellM) : first;
    for (const axis of [path.x, path.y]) {
      const own = axis.subarray(first, last + 1);
      if (last > first) own.fill(own.reduce((sum, value) => sum + value) / own.length);
    }
    first = last + 1;
  }
  return errorM;
}

/** The last fix that is back in a cell that had been left, before the track gets out of a block of two cells by two. */
function endOfFlicker({ x, y }: Path, first: number, cellM: number): number {
  const cells = [first];
  let last = first;
  for (let fix = first + 1, own = first; fix < x.length; fix++) {
    const same = cells.find((cell) => norm(x[fix]! - x[cell]!, y[fix]! - y[cell]!) < cellM / 10);
    if (same === undefined) {
      const isBeside = (cell: number): boolean =>
        Math.max(Math.abs(x[fix]! - x[cell]!), Math.abs(y[fix]! - y[cell]!)) < 1.05 * cellM;
      if (!cells.every(isBeside)) break;
      cells.push(fix);
    } else if (same !== own || last === fix - 1) last = fix;
    own = same ?? fix;
  }
  return last;
}
