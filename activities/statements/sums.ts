/** A vehicle moved in a period if its distance is at least this. */
export const MOVED_M = 200;

/** What can be added up of some vehicle-periods. A figure is null where one of them lacks it. */
export interface Sums {
  vehiclePeriods: number;
  distanceM: number;
  rawDistanceM: number;
  /** Null unless all were measured along the roads of one map, and by label. */
  roadDistanceM: number | null;
  /** Null where a period was closed before hours were measured. */
  countedSeconds: number | null;
  /** The same, and by label. */
  movingSeconds: number | null;
  movedVehiclePeriods: number | null;
  movedDistanceM: number | null;
  doubtfulVehiclePeriods: number;
  /** With the corners that sparse fixes cut. Null where a period was closed before that was estimated. */
  estimatedDistanceM: number | null;
  /** Null unless all have one, and by label. */
  odometerDistanceM: number | null;
}

/** The sums of one vehicle or label, where those are kept apart. */
export interface Part extends Sums {
  vehicleId?: string;
  label?: string;
  changeM?: number;
}

export const NO_SUMS: Readonly<Sums> = {
  vehiclePeriods: 0,
  distanceM: 0,
  rawDistanceM: 0,
  roadDistanceM: 0,
  countedSeconds: 0,
  movingSeconds: 0,
  movedVehiclePeriods: 0,
  movedDistanceM: 0,
  doubtfulVehiclePeriods: 0,
  estimatedDistanceM: 0,
  odometerDistanceM: 0,
};

/** Gains and losses that cancel out leave less than this. */
export const NOISE_M = 1e-5;

const KEYS = Object.keys(NO_SUMS) as Array<keyof Sums>;

/** One part for each vehicle and label. */
export function addParts(parts: Part[]): Part[] {
  const added = new Map<string, Part>();
  for (const part of parts) {
    // No id holds a NUL.
    const id = `${part.vehicleId}\0${part.label}`;
    const sum = added.get(id);
    if (!sum) added.set(id, { ...part });
    else {
      const figures: Record<keyof Sums, number | null> = sum;
      for (const key of KEYS) figures[key] = plus(sum[key], part[key]);
      if (part.changeM !== undefined) sum.changeM = (sum.changeM ?? 0) + part.changeM;
    }
  }
  return [...added.values()];
}

function plus(a: number | null, b: number | null): number | null {
  return a === null || b === null ? null : a + b;
}
