import type { Measurement, SharedInstants } from '../distance';
import type { Sparseness } from './sparse-hops';

/** Plain data, which can be kept as JSON until the whole period is stored. */
export interface MeasuredVehicle extends Measurement, Sparseness {
  vehicleId: string;
  /** Both are null without a map. */
  roadDistanceM: number | null;
  matchedM: number | null;
  /** For `keepRoutes`. */
  routeKeys: string[];
  sharedInstants?: SharedInstants;
}
