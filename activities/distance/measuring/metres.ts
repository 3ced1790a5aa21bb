import type { Measurement } from '../track';

/** The parts of a `Measurement` that are sums over hops. */
export type Metres = Omit<Measurement, 'breakSeconds' | 'fixes' | 'doubt'>;

export const NO_METRES: Readonly<Metres> = {
  distanceM: 0,
  rawDistanceM: 0,
  removedSpikeM: 0,
  removedStepM: 0,
  removedDriftM: 0,
  removedJitterM: 0,
  gapDistanceM: 0,
  breakDistanceM: 0,
};
