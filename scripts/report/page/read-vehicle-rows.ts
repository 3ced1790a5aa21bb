import { BLOCK_IDS, DISTANCE_STEP_M } from '../shared/report-data';
import type { Averages, ReportIndex, VehicleColumns } from '../shared/report-data';
import { unpack } from './unpack';

export interface VehicleRow extends Averages {
  /** Its place in the index. */
  vehicle: number;
  organization: string;
  id: string;
  distanceM: number;
  breakMinutes: number;
  fixes: number;
  doubt: VehicleColumns['doubt'][number];
}

/** The vehicles of one period, or with null their averages over all periods. */
export async function readVehicleRows(index: ReportIndex, period: number | null): Promise<VehicleRow[]> {
  const columns = await unpack<VehicleColumns>(period === null ? BLOCK_IDS.allVehicles : BLOCK_IDS.vehicles(period));
  let vehicle = 0;
  return columns.vehicleDeltas.map((delta, row) => {
    vehicle += delta;
    const [organization, id] = index.vehicles[vehicle]!;
    return {
      vehicle,
      organization,
      id,
      vehiclePeriods: columns.periods[row]!,
      distanceM: columns.distance[row]! * DISTANCE_STEP_M,
      noiseM: columns.noise[row]! * DISTANCE_STEP_M,
      breakM: columns.onBreak[row]! * DISTANCE_STEP_M,
      bridgedM: columns.bridged[row]! * DISTANCE_STEP_M,
      breakMinutes: columns.breakMinutes[row]!,
      fixes: columns.fixes[row]!,
      doubtful: columns.doubtful[row]!,
      doubt: columns.doubt[row]!,
    };
  });
}
