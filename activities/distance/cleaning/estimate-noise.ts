import { floats } from '../columns';
import { CORNER_S, ERROR_MEMORY_S, WANDER_M } from './constants';
import { norm, type Path } from './path';
import { quantile } from './quantile';

/** Enough legs for a steady quantile, and few enough to follow the receiver from open sky into a street canyon. */
const BLOCK = 32;
/** Fewer legs than this say nothing about their noise, and are taken as they are. */
const FEWEST_LEGS = 6;
/** Centimetres of zigzag are the rounding of the coordinates. */
const ROUNDING_M = 0.1;

const block = new Float64Array(2 * BLOCK);

/** For each fix, a standard deviation along one axis. Both are 0 on a track that does not zigzag. */
export interface Noise {
  /** How far the fix is off. */
  scatterM: Float64Array;
  /** The same, raised where neighbours share their error and so tell less than their number suggests. */
  weightedM: Float64Array;
}

/** Reads the receiver's error off the track itself. */
export function estimateNoise(path: Path, seconds: Float64Array): Noise {
  const zigzagsM = measureZigzagsM(path, seconds);
  const levelsM = upperQuartiles(zigzagsM);

  // The mean of n fixes is the root of n times as good as one only if their errors are independent.
  const width = Math.min(BLOCK, Math.round(ERROR_MEMORY_S / usualSeconds(seconds)));
  const means = width > 1 && { x: movingMean(path.x, width), y: movingMean(path.y, width) };
  const meanLevelsM = means ? upperQuartiles(measureZigzagsM(means, seconds, width)) : levelsM;
  const gain = Math.sqrt(width);

  const scatterM = floats(path.x.length);
  const weightedM = floats(path.x.length);
  for (let fix = 0; fix < scatterM.length; fix++) {
    const leg = Math.min(fix, seconds.length - 1);
    // A fix that zigzags against both its neighbours is at least that far off, however good the others are.
    const ownM = fix > 0 ? Math.min(zigzagsM[fix - 1]!, zigzagsM[leg]!) : 0;
    scatterM[fix] = Math.max(levelsM[leg]!, ownM < ROUNDING_M ? 0 : ownM);
    // Bounded by the noise of single fixes, so that a slalom on a clean track is not taken for an error.
    weightedM[fix] = Math.max(scatterM[fix]!, Math.min(gain * meanLevelsM[leg]!, width * levelsM[leg]!));
  }
  return { scatterM, weightedM };
}

/** By block. Under white noise, the upper quartile of the zigzags is close to the standard deviation. */
function upperQuartiles(zigzagsM: Float64Array): Float64Array {
  const levelsM = floats(zigzagsM.length);
  if (zigzagsM.length < FEWEST_LEGS) return levelsM;
  const blocks = Math.max(1, Math.floor(zigzagsM.length / BLOCK));
  for (let index = 0; index < blocks; index++) {
    const first = Math.floor((index * zigzagsM.length) / blocks);
    const end = Math.floor(((index + 1) * zigzagsM.length) / blocks);
    for (let leg = first; leg < end; leg++) block[leg - first] = zigzagsM[leg]!;
    const levelM = quantile(block, end - first, 0.75);
    if (levelM >= ROUNDING_M) levelsM.fill(levelM, first, end);
  }
  return levelsM;
}

/** The median interval, from an even sample. */
function usualSeconds(seconds: Float64Array): number {
  const count = Math.min(block.length, seconds.length);
  for (let i = 0; i < count; i++) block[i] = seconds[Math.floor((i * seconds.length) / count)]!;
  return quantile(block, count, 0.5);
}

/** Centred. Past its ends, the series keeps its first and its last value. */
function movingMean(values: Float64Array, width: number): Float64Array {
  const means = floats(values.length);
  const last = values.length - 1;
  const behind = width >> 1;
  let sum = 0;
  for (let i = -behind; i < width - behind; i++) sum += values[Math.min(last, Math.max(0, i))]!;
  for (let i = 0; i <= last; i++) {
    means[i] = sum / width;
    sum += values[Math.min(last, i + width - behind)]! - values[Math.max(0, i - behind)]!;
  }
  return means;
}

/**
 * For each leg, how far its two ends lie off the track on opposite sides; 0 if they lie on the same side. Noise
 * zigzags, while a bend, a corner, a U-turn or a change of speed does not. With a `stride`, each fix is compared with
 * those that many places away.
 */
function measureZigzagsM({ x, y }: Path, seconds: Float64Array, stride = 1): Float64Array {
  const zigzagsM = floats(seconds.length);
  for (let phase = 0; phase < stride; phase++) {
    let lastX = 0;
    let lastY = 0;
    let lastM = 0;
    for (let i = phase + stride; i + stride <= seconds.length; i += stride) {
      const chordX = x[i + stride]! - x[i - stride]!;
      const chordY = y[i + stride]! - y[i - stride]!;
      const chordSquared = chordX * chordX + chordY * chordY;
      const legX = x[i]! - x[i - stride]!;
      const legY = y[i]! - y[i - stride]!;
      const share = Math.min(1, Math.max(0, (legX * chordX + legY * chordY) / (chordSquared || 1)));
      const offX = legX - share * chordX;
      const offY = legY - share * chordY;
      const offM = norm(offX, offY);

      // Fixes a block apart zigzag through a grid of streets too, and noise adds next to nothing to such long hops.
      const blockM = seconds[i - 1]! >= CORNER_S ? WANDER_M : 3 * WANDER_M;
      const mayBeStreets = chordSquared > blockM * blockM;
      const mayBeNoise = !mayBeStreets && Math.max(offM, lastM) < WANDER_M;
      if (mayBeNoise && offX * lastX + offY * lastY < 0) zigzagsM[i - Math.ceil(stride / 2)] = Math.min(offM, lastM);
      lastX = offX;
      lastY = offY;
      lastM = offM;
    }
  }
  return zigzagsM;
}
