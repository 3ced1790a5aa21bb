import { KIND, type Way } from '../distance';

/** In less time a vehicle turns one corner at most, and cuts less off it than a wrong match would add. */
const SHORTEST_HOP_S = 25;
/** Over a shorter way, the receiver's error decides which road is found. */
const SHORTEST_HOP_M = 50;
/** The search for a road grows with the square of its length, and the shortest one is ever less likely to be the true one. */
export const LONGEST_HOP_M = 20_000;

/** By how much of its own length a straight line falls short of a city bus's way, by the hop's seconds. */
const SHORTFALLS: Array<[seconds: number, share: number]> = [
  [20, 0.01],
  [30, 0.025],
  [60, 0.07],
  [120, 0.125],
  [300, 0.17],
];

export interface Sparseness {
  /** The part of the distance that lies in hops long enough to be matched. */
  sparseM: number;
  /** What straight lines are likely to cut off those hops in a town. */
  shortfallM: number;
}

/** Whether the road may be much longer than this leg. Steps and drift were not driven, so no road is sought for them. */
export function isSparse(way: Way, leg: number): boolean {
  return way.seconds[leg]! >= SHORTEST_HOP_S && way.kind[leg] === KIND.counted && countedM(way, leg) >= SHORTEST_HOP_M;
}

export function countedM({ drivenM, lengthM }: Way, leg: number): number {
  return Math.min(drivenM[leg]!, lengthM[leg]!);
}

export function sparsenessOf(ways: Way[]): Sparseness {
  const sum = { sparseM: 0, shortfallM: 0 };
  for (const way of ways) {
    for (let leg = 0; leg < way.seconds.length; leg++) {
      if (!isSparse(way, leg)) continue;
      sum.sparseM += countedM(way, leg);
      sum.shortfallM += countedM(way, leg) * shortfallShare(way.seconds[leg]!);
    }
  }
  return sum;
}

function shortfallShare(seconds: number): number {
  const next = SHORTFALLS.findIndex(([atS]) => atS > seconds);
  if (next <= 0) return SHORTFALLS.at(next)![1];
  const [[fromS, from], [toS, to]] = [SHORTFALLS[next - 1]!, SHORTFALLS[next]!];
  return from + ((to - from) * (seconds - fromS)) / (toS - fromS);
}
