import type { LabelDistance, Measurement, SharedInstants } from '../distance';
import type { Span } from '../time';

/** Plain data, which can be kept as JSON until the whole period is stored. */
export interface MeasuredVehicle extends Measurement {
  vehicleId: string;
  /** At least one. They add up to the vehicle's figures. */
  labels: LabelDistance[];
  /** Of the fixes within the period, those inside breaks too. */
  firstFixMs: number;
  lastFixMs: number;
  borderDistanceM: number;
  /** When it was reporting. */
  reported: Span[];
  sparseM: number;
  /** Both are null without a map. */
  roadDistanceM: number | null;
  matchedM: number | null;
  /** For `keepRoutes`. */
  routeKeys: string[];
  sharedInstants?: SharedInstants;
}
