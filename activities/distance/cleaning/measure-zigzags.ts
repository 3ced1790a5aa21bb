import { CORNER_S, WANDER_M } from './constants';
import { norm, type Path } from './path';

/**
 * For each leg, how far its two ends lie off the track on opposite sides; 0 if they lie on the same side. Noise
 * zigzags, while a bend, a corner, a U-turn or a change of speed does not. With a `stride`, each fix is compared with
 * those that many places away.
 */
export function measureZigzagsM({ x, y }: Path, seconds: Float64Array, stride = 1): Float64Array {
  const zigzagsM = new Float64Array(seconds.length);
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
