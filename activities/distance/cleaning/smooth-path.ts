import { floats } from '../columns';
import { ACCELERATION_MPS2, MANOEUVRE_S } from './constants';
import { distanceM, type Path } from './path';

/** The velocity may wander by one second's brisk acceleration each second, in m²/s³. */
const MOST_AGILITY = ACCELERATION_MPS2 ** 2 / 2;
/** Keeps the filter's variances positive where the vehicle stands and the fixes are exact. */
const LEAST_AGILITY = 1e-5;
const LEAST_VARIANCE_M2 = 1e-6;
/** A fix that misses its prediction by more standard deviations than this is no matter of noise. */
const MOST_DEVIATIONS = 6;

/** What the filter notes at each fix for the way back. The two axes share their gains. */
interface Notes {
  positionGain: Float64Array;
  velocityGain: Float64Array;
  /** How far the fix lay from the prediction, over the variance of that distance. */
  surprise: Path;
}

/**
 * The likeliest path of a vehicle with inertia, given each fix's error: a constant-velocity Kalman smoother. A fix
 * with no error stays exactly where it is, and so, nearly, do fixes far apart in time.
 *
 * A slow vehicle changes its velocity by little, so it is smoothed over more fixes. Noise inflates the speeds that
 * this rests on, which is why a second round takes them from the result of the first.
 */
export function smoothPath(seen: Path, seconds: Float64Array, noiseM: Float64Array): Path {
  if (noiseM.every((errorM) => errorM === 0)) return seen;

  const column = (): Float64Array => floats(noiseM.length);
  const notes = { positionGain: column(), velocityGain: column(), surprise: { x: column(), y: column() } };
  const smooth = { x: column(), y: column() };
  for (const guess of [seen, smooth]) {
    filter(seen, guess, seconds, noiseM, notes);
    correct(seen.x, notes.surprise.x, seconds, noiseM, notes, smooth.x);
    correct(seen.y, notes.surprise.y, seconds, noiseM, notes, smooth.y);
  }
  return smooth;
}

function filter(seen: Path, guess: Path, seconds: Float64Array, noiseM: Float64Array, notes: Notes): void {
  let x = seen.x[0]!;
  let y = seen.y[0]!;
  let velocityX = 0;
  let velocityY = 0;
  // Nothing is known at the start.
  let positionVariance = 1e8;
  let covariance = 0;
  let velocityVariance = 1e4;

  for (let i = 0; i <= seconds.length; i++) {
    const dt = i < seconds.length ? seconds[i]! : 0;
    const missX = seen.x[i]! - x;
    const missY = seen.y[i]! - y;
    const fixVariance = noiseM[i]! * noiseM[i]! + LEAST_VARIANCE_M2;

    // The vehicle did more than inertia allows, or its clock is wrong: either way the prediction must give way.
    const unexplained = (missX * missX + missY * missY) / MOST_DEVIATIONS ** 2 - positionVariance - fixVariance;
    if (unexplained > 0) {
      positionVariance += unexplained;
      covariance += unexplained / seconds[i - 1]!;
      velocityVariance += unexplained / seconds[i - 1]! ** 2;
    }

    const precision = 1 / (positionVariance + fixVariance);
    const positionGain = positionVariance * precision;
    const velocityGain = covariance * precision;
    notes.positionGain[i] = positionGain + dt * velocityGain;
    notes.velocityGain[i] = velocityGain;
    notes.surprise.x[i] = missX * precision;
    notes.surprise.y[i] = missY * precision;
    if (i === seconds.length) break;

    velocityX += velocityGain * missX;
    velocityY += velocityGain * missY;
    velocityVariance -= velocityGain * covariance;
    covariance *= 1 - positionGain;
    positionVariance *= 1 - positionGain;

    const speedMps = distanceM(guess, i, i + 1) / dt;
    const agility = Math.min(MOST_AGILITY, LEAST_AGILITY + (speedMps * speedMps) / MANOEUVRE_S);
    x += positionGain * missX + dt * velocityX;
    y += positionGain * missY + dt * velocityY;
    positionVariance += dt * (2 * covariance + dt * (velocityVariance + (agility * dt) / 3));
    covariance += dt * (velocityVariance + (agility * dt) / 2);
    velocityVariance += agility * dt;
  }
}

/** The way back along one axis, in the form that estimates each fix's error and needs no matrix inverse. */
function correct(
  seen: Float64Array,
  surprise: Float64Array,
  seconds: Float64Array,
  noiseM: Float64Array,
  { positionGain, velocityGain }: Notes,
  smooth: Float64Array,
): void {
  let positionPull = 0;
  let velocityPull = 0;
  for (let i = seconds.length; i >= 0; i--) {
    const pull = surprise[i]! - positionGain[i]! * positionPull - velocityGain[i]! * velocityPull;
    smooth[i] = seen[i]! - noiseM[i]! * noiseM[i]! * pull;
    if (i < seconds.length) velocityPull += seconds[i]! * positionPull;
    positionPull += pull;
  }
}
