import { KIND, type Way } from '../distance';

/** In less time a vehicle turns one corner at most, and cuts less off it than a wrong match would add. */
const SHORTEST_HOP_S = 25;
/** Over a shorter way, the receiver's error decides which road is found. */
const SHORTEST_HOP_M = 50;
/** A tracker that reports often falls silent at each halt, and sends again a little way on. Only more than this is a lapse. */
const HALT = { metres: 500, seconds: 240 };
/** It reports often where most of the hops around, so many on each side, take no longer than this. */
const DENSE = { side: 4, seconds: 20 };
/** A vehicle that stands for longer than at any lights has parked, and may leave in either direction. */
export const LONGEST_WAIT_S = 150;
/** The search for a road grows with the square of its length, and the shortest one is ever less likely to be the true one. */
export const LONGEST_HOP_M = 20_000;

/** A feed that is polled faster than it is renewed only looks dense. Brief repeats become part of the leg that ends them. */
export function mergeRepeats(way: Way): Way {
  const repeats: Array<[first: number, last: number]> = [];
  for (let first = way.lengthM.indexOf(0), last = 0; first >= 0; first = way.lengthM.indexOf(0, last)) {
    let seconds = 0;
    for (last = first; way.lengthM[last] === 0; last++) seconds += way.seconds[last]!;
    if (seconds <= LONGEST_WAIT_S && (way.lengthM[last] ?? 0) >= SHORTEST_HOP_M) repeats.push([first, last]);
  }
  if (repeats.length === 0) return way;

  const [seconds, drivenM] = [way.seconds.slice(), way.drivenM.slice()];
  const isMerged = new Uint8Array(seconds.length);
  for (const [first, last] of repeats) {
    for (let leg = first; leg < last; leg++) {
      seconds[last]! += seconds[leg]!;
      drivenM[last]! += drivenM[leg]!;
      isMerged[leg] = 1;
    }
  }
  const isKept = (_: number, leg: number): boolean => !isMerged[leg];
  return {
    run: way.run,
    fix: way.fix.filter((_, point) => !isMerged[point - 1]),
    lengthM: way.lengthM.filter(isKept),
    kind: way.kind.filter(isKept),
    seconds: seconds.filter(isKept),
    drivenM: drivenM.filter(isKept),
    cutM: way.cutM.filter(isKept),
  };
}

/** Whether the road may be much longer than this leg. Steps and drift were not driven, so no road is sought for them. */
export function isSparse(way: Way, leg: number): boolean {
  if (way.seconds[leg]! < SHORTEST_HOP_S || way.kind[leg] !== KIND.counted) return false;
  const lengthM = countedM(way, leg);
  if (lengthM < SHORTEST_HOP_M) return false;
  return lengthM > HALT.metres || way.seconds[leg]! > HALT.seconds || !isAmongDense(way, leg);
}

function isAmongDense({ seconds, lengthM }: Way, leg: number): boolean {
  const first = Math.max(0, leg - DENSE.side);
  const last = Math.min(seconds.length - 1, leg + DENSE.side);
  let [moves, dense] = [0, 0];
  for (let other = first; other <= last; other++) {
    if (other === leg || lengthM[other] === 0) continue;
    moves++;
    if (seconds[other]! <= DENSE.seconds) dense++;
  }
  return dense > 0 && 2 * dense >= moves;
}

export function countedM({ drivenM, lengthM }: Way, leg: number): number {
  return Math.min(drivenM[leg]!, lengthM[leg]!);
}

/** The part of the distance that lies in hops long enough to be matched. */
export function sparseDistanceM(ways: Way[]): number {
  let sparseM = 0;
  for (const way of ways.map(mergeRepeats)) {
    for (let leg = 0; leg < way.seconds.length; leg++) if (isSparse(way, leg)) sparseM += countedM(way, leg);
  }
  return sparseM;
}
