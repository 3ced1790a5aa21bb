import { floats, integers } from '../columns';
import { quantile } from './quantile';
import type { Run } from './run';

/** At a slower rate the corners cut can exceed 5%, so the repeats are weighed as a frozen position. */
const SLOWEST_RENEWAL_MS = 32_000;
/** Fewer moves show no routine. */
const FEWEST_MOVES = 5;

/**
 * The fixes that a feed would have had if it were logged no oftener than its position is renewed. Null unless most of its
 * moves come after repeats. Each fix that is left out repeats the one before it.
 */
export function findRenewals({ atMs }: Run, rawM: Float64Array): Int32Array | null {
  let [moves, afterRepeats] = [0, 0];
  for (let hop = 1; hop < rawM.length; hop++) {
    if (rawM[hop] === 0) continue;
    moves++;
    if (rawM[hop - 1] === 0) afterRepeats++;
  }
  if (afterRepeats < Math.max(FEWEST_MOVES, moves / 2)) return null;

  const renewed = [0];
  rawM.forEach((lengthM, hop) => lengthM > 0 && renewed.push(hop + 1));
  const intervalsMs = floats(renewed.length - 1).map((_, n) => atMs[renewed[n + 1]!]! - atMs[renewed[n]!]!);
  const renewalMs = quantile(intervalsMs, intervalsMs.length, 0.5);
  if (renewalMs > SLOWEST_RENEWAL_MS) return null;

  const kept = integers(atMs.length);
  let count = 0;
  renewed.forEach((first, n) => {
    const next = renewed[n + 1] ?? atMs.length - 1;
    kept[count++] = first;
    for (let fix = first + 1; fix < next; fix++) {
      const isDue = Math.min(atMs[fix]! - atMs[kept[count - 1]!]!, atMs[next]! - atMs[fix]!) >= renewalMs;
      if (isDue) kept[count++] = fix;
    }
  });
  if (kept[count - 1] !== atMs.length - 1) kept[count++] = atMs.length - 1;
  return kept.subarray(0, count);
}
