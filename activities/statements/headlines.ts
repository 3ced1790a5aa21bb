import { totalOf } from '../figures';
import { namesOf, overlapping, partBy, type NamedPeriod } from './groups';

/** How far parked vehicles must pull an average down for that of the others to be worth a line. */
const PARKED_SHARE = 0.05;

export interface HeadlinePeriod extends NamedPeriod {
  onlyVehicleId?: string | null;
  vehicles: number;
  totalDistanceM: number;
  movedVehicles: number | null;
  movedDistanceM: number | null;
}

export interface Headline {
  organizationId: string;
  periodName: string | null;
  periods: number;
  vehiclePeriods: number;
  totalDistanceM: number;
  /** For a vehicle in a period. Null where there is none. */
  averageDistanceM: number | null;
  movedVehiclePeriods: number | null;
  /** That of the vehicles which moved. Null unless parked ones pull the average down by 5% or more. */
  movedAverageDistanceM: number | null;
  /** Some of these periods overlap and may share a vehicle, so the total may hold a metre twice. */
  overlaps: boolean;
}

/** One for each organization and name. */
export function headlinesOf(all: readonly HeadlinePeriod[]): Headline[] {
  return namesOf(all).map(({ organizationId, periodName, periods }) => {
    const driven = periods.filter((period) => period.vehicles > 0);
    const vehiclePeriods = driven.reduce((sum, period) => sum + period.vehicles, 0);
    const totalDistanceM = driven.reduce((sum, period) => sum + period.totalDistanceM, 0);
    const averageDistanceM = vehiclePeriods > 0 ? totalDistanceM / vehiclePeriods : null;
    const movedVehiclePeriods = totalOf(driven.map((period) => period.movedVehicles));
    const movedM = totalOf(driven.map((period) => period.movedDistanceM));
    const movedAverageM = movedVehiclePeriods && movedM ? movedM / movedVehiclePeriods : null;
    const isPulledDown = movedAverageM !== null && averageDistanceM! <= (1 - PARKED_SHARE) * movedAverageM;
    return {
      organizationId,
      periodName,
      periods: periods.length,
      vehiclePeriods,
      totalDistanceM,
      averageDistanceM,
      movedVehiclePeriods,
      movedAverageDistanceM: isPulledDown ? movedAverageM : null,
      overlaps: mayShareVehicles(driven),
    };
  });
}

function mayShareVehicles(periods: HeadlinePeriod[]): boolean {
  const byVehicle = partBy(periods, (period) => period.onlyVehicleId ?? null);
  return (
    byVehicle.some(([, own]) => overlapping(own).length > 0) ||
    overlapping(periods).some((pair) => pair.some((period) => !period.onlyVehicleId))
  );
}
