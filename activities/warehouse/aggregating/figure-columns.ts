import { METHOD_VERSION } from '../../distance';
import { FIGURES, PERIOD_FIGURES, snakeCase, totalOf, type PeriodShares, type VehicleFigures } from '../../figures';
import type { MeasuredVehicle, RoadMap } from '../../roads';
import type { PeriodRef } from '../period-ref';

export function vehicleColumns(period: PeriodRef, vehicle: MeasuredVehicle): object {
  const figures = figuresOf(vehicle);
  return {
    organization_id: period.organizationId,
    period_id: period.periodId,
    vehicle_id: vehicle.vehicleId,
    ...Object.fromEntries(FIGURES.map(({ key, column }) => [column, figures[key]])),
  };
}

export function periodColumns(vehicles: MeasuredVehicle[], roads: RoadMap | undefined): object {
  const figures = vehicles.map(figuresOf);
  const addedUp = PERIOD_FIGURES.map(({ key, way, figure }): [string, number | null] => {
    if (way === 'share') return [snakeCase(key), sharesOf(vehicles)[key as keyof PeriodShares]];
    const total = totalOf(figures.map((one) => one[figure.key] as number | null));
    if (way === 'total') return [snakeCase(key), total];
    return [snakeCase(key), total !== null && figures.length > 0 ? total / figures.length : null];
  });
  return {
    ...Object.fromEntries(addedUp),
    vehicles: vehicles.length,
    doubtful_vehicles: vehicles.filter((vehicle) => vehicle.doubt !== null).length,
    likely_shortfall_m: totalOf(vehicles.map((vehicle) => vehicle.shortfallM)),
    method_version: METHOD_VERSION,
    // A period with no vehicle would add up to 0 along roads that it never had.
    ...(roads ? { road_key: roads.key } : { total_road_distance_m: null }),
  };
}

function figuresOf(vehicle: MeasuredVehicle): VehicleFigures {
  return { ...vehicle, sparseDistanceM: vehicle.sparseM, ...sharesOf([vehicle]) };
}

function sharesOf(vehicles: MeasuredVehicle[]): PeriodShares {
  const matchedM = totalOf(vehicles.map((vehicle) => vehicle.matchedM));
  const sparseM = totalOf(vehicles.map((vehicle) => vehicle.sparseM));
  return { roadMatchedShare: matchedM !== null && sparseM ? Math.min(1, matchedM / sparseM) : null };
}
