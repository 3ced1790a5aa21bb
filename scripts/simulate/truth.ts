import type { SimulationSettings } from './simulation-settings';

/** One vehicle that is in one period. */
export interface VehicleTruth {
  vehicleId: string;
  /** Driven along the streets, over the time of the hops that count: breaks and time off duty are left out. */
  trueDistanceM: number;
  /** The sum of the geodesics between the fixes as written, over the same hops. */
  rawDistanceM: number;
  /** Every fix within the period, those inside breaks too. */
  fixes: number;
}

export interface PeriodTruth {
  periodId: string;
  /** ISO 8601, in UTC. */
  start: string;
  finish: string;
  /** In the order of their ids. */
  vehicles: VehicleTruth[];
}

/** What a simulated lake holds. It names no folder, so that two lakes of the same options are equal to the byte. */
export interface Truth {
  options: SimulationSettings;
  files: number;
  events: number;
  fixes: number;
  periods: PeriodTruth[];
}

export const TRUTH_FILE = '.truth.json';
