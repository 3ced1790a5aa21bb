/** Why positions cannot be trusted to give a distance to 5%: the likely cause, and what to check. */
export const DOUBTS = {
  two_devices:
    'Positions from two places take turns, so two devices probably share this id. The figure is the way of one. ' +
    'Check which trackers send the id.',
  out_of_order:
    'Old positions keep coming between new ones, with fresh times. Check for a second server that lags, or a second ' +
    'tracker on board whose clock is off.',
  clock_set_back:
    "Two parts of the trip carry the same times, and only one part is counted. Check whether the device's clock was " +
    'set back, or follows summer time.',
  false_positions:
    'Positions lie far off the track, as those of phone masts or of a spoofed signal do, and the true way is unknown ' +
    'meanwhile. Check whether the tracker sends network positions when it has no satellites.',
  frozen_position:
    'The position stayed the same while the vehicle drove, so straight lines stand in for the road. Check the ' +
    "tracker's antenna, and whether the feed is polled faster than it is renewed.",
  position_jumps:
    'The position jumps further than a vehicle could drive, and it is unclear which of those metres were driven. ' +
    "Check the tracker's clock and antenna, and whether it was moved to another vehicle.",
  swapped_coordinates:
    'Latitude and longitude change places, and it is unclear which way round is right. Check the order in which the ' +
    'sender writes them.',
  coarse_coordinates: 'The coordinates have too few decimals for so short a way. Have the sender write five or more.',
  too_fast:
    'The average speed is beyond any road vehicle. Check whether the times are those of a replay or an upload, and ' +
    'not of the fixes.',
} as const;

export type Doubt = keyof typeof DOUBTS;

/** For each cause, the metres by which it may have put the figure off. */
export type Stakes = Partial<Record<Doubt, number>>;

/** Below the promised 5%, because a stake is itself an estimate. */
const DOUBTFUL_SHARE = 0.04;
const LEAST_DOUBTFUL_M = 200;

export function addStake(stakes: Stakes, cause: Doubt, metres: number): void {
  if (metres > 0) stakes[cause] = (stakes[cause] ?? 0) + metres;
}

/** The cause with the most at stake, if all of them together are enough to matter. */
export function doubtOf(stakes: Stakes, distanceM: number): Doubt | null {
  const causes = (Object.entries(stakes) as Array<[Doubt, number]>).sort((a, b) => b[1] - a[1]);
  const totalM = causes.reduce((sum, [, metres]) => sum + metres, 0);
  return totalM > Math.max(LEAST_DOUBTFUL_M, DOUBTFUL_SHARE * distanceM) ? causes[0]![0] : null;
}
