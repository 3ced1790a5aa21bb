import type { DoubtPlace, HopKind, Measurement, Metres } from '../../activities/distance';
import type { VehicleFigures } from '../../activities/figures';
import type { SourcedEvent, StoredLabel, Whereabouts } from '../../activities/warehouse/queries';

/** A measurement as it is stored. This does not compile while a part of it is missing from the table of figures. */
export type StoredMeasurement = Pick<VehicleFigures, keyof Measurement>;

/** What `explain --json` prints. Its only positions are those at which a doubt arose. */
export interface Explanation {
  organizationId: string;
  periodId: string;
  vehicleId: string;
  start: Date;
  finish: Date;
  /** These three are null for a period that has no row in `period_distances`. */
  periodName: string | null;
  serviceDate: string | null;
  /** The one vehicle of a roster's period. */
  onlyVehicleId: string | null;
  deletedAt: Date | null;
  /** When the period's positions were deleted. Only the stored row is left of it. */
  prunedAt: Date | null;
  state: 'measured' | 'no_fixes' | 'only_in_breaks' | 'other_vehicle' | 'period_deleted' | 'pruned';
  /** Whether the next run measures this period again. */
  stale: boolean;
  /** Why the distance may be more than 5% off, as a code and in words. */
  doubt: Measurement['doubt'];
  doubtReason: string | null;
  /** When and where it arose, the most unsure first. Empty with no doubt, and once the positions are pruned. */
  doubtPlaces: DoubtPlace[];
  /** The sums of the stretches, which are worked out from the events as they are now. */
  totals: Measurement | null;
  /** The row of `vehicle_period_distances`. */
  stored: StoredMeasurement | null;
  matchesStored: boolean;
  /** The stored figure along the roads. Null without a map. */
  road: ExplainedRoad | null;
  /** The parts of `totals`, or for a pruned period, of `stored`. */
  labels: Array<Omit<StoredLabel, 'vehicleId'>>;
  stretches: ExplainedStretch[];
  breaks: ExplainedBreak[];
  /** For a vehicle that is not in the period. */
  elsewhere: Whereabouts | null;
}

export interface ExplainedRoad {
  distanceM: number;
  /** What the roads add to the stored `distanceM`. */
  addedM: number;
  /** The part of that distance in hops long enough to be matched, and the share of it that was. */
  sparseDistanceM: number | null;
  matchedShare: number | null;
}

export interface ExplainedStretch extends Metres {
  kind: HopKind;
  reason: string;
  start: Date;
  finish: Date;
  hops: number;
  lengthM: number;
  /** Its part of the road figure's `addedM`. Null without one, and while the stored row differs from the events. */
  roadAddedM: number | null;
  /** The files of its fixes, in order of first use. */
  files: string[];
  /** The break and deregistration events that keep it from counting. */
  events: ExplainedEvent[];
}

export interface ExplainedBreak {
  id: string;
  status: 'complete' | 'no_end' | 'no_begin' | 'reversed';
  start: Date | null;
  finish: Date | null;
  events: ExplainedEvent[];
}

export interface ExplainedEvent {
  event: SourcedEvent['kind'];
  breakId: string | null;
  at: Date;
  file: string;
}
