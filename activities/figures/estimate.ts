/** Fixes 30 s apart pass this. Less is within the error of an odometer. */
const NOTABLE_SHORTFALL = 0.02;

/** The estimate, where it is to be shown beside the distance: the two differ enough, and there is no figure along the roads. */
export function notableEstimateM(
  distanceM?: number | null,
  estimatedM?: number | null,
  roadM?: number | null,
): number | null {
  const isNotable = distanceM && estimatedM && estimatedM >= (1 + NOTABLE_SHORTFALL) * distanceM;
  return isNotable && typeof roadM !== 'number' ? estimatedM : null;
}
