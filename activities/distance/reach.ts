import { ACCELERATION_MPS2, AIRLINER_MPS, FIX_ERROR_M, ROAD_SPEED_MPS } from './constants';
import { quantileAround, WIDEST_SIDE } from './quantile';

/**
 * How far apart two good fixes can be. The track's own pace is always allowed, however fast. Beyond it the vehicle
 * needs time to gather speed, and cannot pass `topMps`.
 */
export function reachM(seconds: number, paceMps: number, topMps: number): number {
  return FIX_ERROR_M + seconds * Math.max(paceMps, Math.min(paceMps + ACCELERATION_MPS2 * seconds, topMps));
}

/** Half above the median speed around a hop. The window is short, to follow a vehicle that sets off or stops. */
export function usualPaceMps(speedsMps: Float64Array, hop: number): number {
  // With three fixes, the only other hop would be the spike's own way back.
  if (speedsMps.length <= 2) return 0;
  return credibleMps(speedsMps, hop, 1.5 * (quantileAround(speedsMps, hop, 8, 0.5) ?? Infinity));
}

/**
 * Well above all but the fastest few hops around a hop. A track that often outruns road traffic has a clock that
 * cannot be trusted, as a replayed or simulated one has, and gets far more room.
 */
export function utmostPaceMps(speedsMps: Float64Array, hop: number): number {
  const around = (share: number): number => quantileAround(speedsMps, hop, WIDEST_SIDE, share) ?? Infinity;
  // Where more than a few of the hops are jumps, they stand far apart from the rest.
  const fastMps = around(0.95) <= 10 * around(0.7) ? around(0.95) : 2 * around(0.7);
  return credibleMps(speedsMps, hop, fastMps * (fastMps > ROAD_SPEED_MPS ? 10 : 2.5));
}

/** Where wild hops are many, they would vouch for each other. The slowest quarter is the last that they take over. */
function credibleMps(speedsMps: Float64Array, hop: number, paceMps: number): number {
  if (paceMps <= AIRLINER_MPS) return paceMps;
  const slowMps = speedsMps.length < 4 ? 0 : quantileAround(speedsMps, hop, WIDEST_SIDE, 0.25)!;
  return Math.min(paceMps, AIRLINER_MPS + 50 * slowMps);
}
