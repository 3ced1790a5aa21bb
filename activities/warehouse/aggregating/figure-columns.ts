import { METHOD_VERSION, type Metres } from '../../distance';
import type { MeasuredVehicle, RoadMap } from '../../roads';
import type { PeriodRef } from '../period-ref';

export function vehicleColumns(period: PeriodRef, vehicle: MeasuredVehicle): object {
  return {
    organization_id: period.organizationId,
    period_id: period.periodId,
    vehicle_id: vehicle.vehicleId,
    distance_m: vehicle.distanceM,
    raw_distance_m: vehicle.rawDistanceM,
    break_distance_m: vehicle.breakDistanceM,
    break_seconds: vehicle.breakSeconds,
    fixes: vehicle.fixes,
    removed_spike_m: vehicle.removedSpikeM,
    removed_step_m: vehicle.removedStepM,
    removed_drift_m: vehicle.removedDriftM,
    removed_jitter_m: vehicle.removedJitterM,
    gap_distance_m: vehicle.gapDistanceM,
    doubt: vehicle.doubt,
    sparse_distance_m: vehicle.sparseM,
    road_distance_m: vehicle.roadDistanceM,
    road_matched_share: vehicle.matchedM === null ? null : shareOf(vehicle.matchedM, vehicle.sparseM),
  };
}

export function periodColumns(vehicles: MeasuredVehicle[], roads: RoadMap | undefined): object {
  type Part = keyof Metres | 'sparseM' | 'shortfallM' | 'roadDistanceM' | 'matchedM';
  const total = (part: Part): number => vehicles.reduce((sum, vehicle) => sum + (vehicle[part] ?? 0), 0);
  const average = (part: Part): number | null => (vehicles.length > 0 ? total(part) / vehicles.length : null);
  return {
    vehicles: vehicles.length,
    total_distance_m: total('distanceM'),
    total_raw_distance_m: total('rawDistanceM'),
    total_break_distance_m: total('breakDistanceM'),
    total_gap_distance_m: total('gapDistanceM'),
    average_distance_m: average('distanceM'),
    average_raw_distance_m: average('rawDistanceM'),
    doubtful_vehicles: vehicles.filter((vehicle) => vehicle.doubt !== null).length,
    method_version: METHOD_VERSION,
    total_sparse_distance_m: total('sparseM'),
    likely_shortfall_m: total('shortfallM'),
    ...(roads && {
      total_road_distance_m: total('roadDistanceM'),
      average_road_distance_m: average('roadDistanceM'),
      road_matched_share: shareOf(total('matchedM'), total('sparseM')),
      road_key: roads.key,
    }),
  };
}

function shareOf(partM: number, wholeM: number): number | null {
  return wholeM > 0 ? Math.min(1, partM / wholeM) : null;
}
