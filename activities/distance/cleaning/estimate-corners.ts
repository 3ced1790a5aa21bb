import { distanceM, type Path } from './path';

/** A shorter move is the receiver's error, or a shuffle at a stop, and would hide the corner that it lies on. */
const LEAST_MOVE_M = 30;
/** A turn counts for no more than this share of its two moves, so that a terminus does not pass for winding. */
const MOST_LOSS_SHARE = 0.12;
/**
 * What the legs have cut off, for each metre that skipping a fix would cut off. Dense fixes miss nothing, and the sparser they
 * are, the more of the winding lies within single legs. It was fitted to buses in three cities, and to cars.
 */
const GAIN = { noneUpToS: 5, atMinute: 1.07, power: 0.35, most: 2 };

/** Adds to `cutM` what each leg is likely to have cut off. A track shows its own winding in what it would lose by skipping a fix. */
export function estimateCorners(path: Path, seconds: Float64Array, cutM: Float64Array): void {
  // A move may be several short legs. Its longest stands for it.
  let [from, via, inLeg, inM, lastM] = [-1, 0, 0, 0, 0];
  for (let to = 1, outLeg = 0, longestM = 0; to <= seconds.length; to++) {
    const legM = distanceM(path, to - 1, to);
    if (legM > longestM) {
      outLeg = to - 1;
      longestM = legM;
    }
    const outM = via === to - 1 ? legM : distanceM(path, via, to);
    if (outM < LEAST_MOVE_M) continue;
    if (from >= 0) {
      const share = Math.min(MOST_LOSS_SHARE, Math.max(0, 1 - distanceM(path, from, to) / (inM + outM)));
      // The first and the last move have a turn at one end only, which stands for both.
      cutM[inLeg]! += (from === 0 ? 2 : 1) * share * inM * gainAt(seconds[inLeg]!);
      cutM[outLeg]! += lastM = share * outM * gainAt(seconds[outLeg]!);
    }
    from = via;
    via = to;
    inLeg = outLeg;
    inM = outM;
    longestM = 0;
  }
  cutM[inLeg]! += lastM;
}

function gainAt(seconds: number): number {
  const { noneUpToS, atMinute, power, most } = GAIN;
  return seconds <= noneUpToS ? 0 : Math.min(most, atMinute * ((seconds - noneUpToS) / (60 - noneUpToS)) ** power);
}
