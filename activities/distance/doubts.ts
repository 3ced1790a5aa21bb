import type { Span } from '../time';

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
  silent_driving:
    'The tracker was silent while the vehicle drove, so straight lines stand in for the road. Check its power and ' +
    'its coverage, and whether files are missing for that time.',
  wandering:
    'The position wanders about one spot for long. That is drift, as in a garage, unless the vehicle works in a ' +
    'yard. If it does, use the odometer or the raw distance.',
  coarse_times:
    'The times are cut to the minute, so several positions share one, and only one of them counts. Export the times ' +
    'with their seconds; a spreadsheet often drops them.',
  odometer_disagrees:
    'The odometer and the positions differ by more than an odometer is ever off. Check the unit of the odometer, ' +
    'and whether the tracker missed some driving.',
} as const;

export type Doubt = keyof typeof DOUBTS;

/** The metres by which one cause may have put the figure off, between two fixes of hops that count. */
export interface Stake extends Span {
  cause: Doubt;
  metres: number;
}

export type Staked = Pick<Stake, 'cause' | 'metres'>;

/** Below the promised 5%, because a stake is itself an estimate. */
const DOUBTFUL_SHARE = 0.04;
const LEAST_DOUBTFUL_M = 200;

/** The metres at stake under each cause, in the order in which the causes occur. */
export function sumStakes(stakes: Staked[]): Staked[] {
  const byCause = new Map<Doubt, number>();
  for (const { cause, metres } of stakes) byCause.set(cause, (byCause.get(cause) ?? 0) + metres);
  return Array.from(byCause, ([cause, metres]) => ({ cause, metres }));
}

/** The cause with the most at stake, if all of them together are enough to matter. */
export function doubtOf(stakes: Staked[], distanceM: number): Doubt | null {
  const causes = sumStakes(stakes).sort((a, b) => b.metres - a.metres);
  const totalM = causes.reduce((sum, { metres }) => sum + metres, 0);
  return totalM > Math.max(LEAST_DOUBTFUL_M, DOUBTFUL_SHARE * distanceM) ? causes[0]!.cause : null;
}
