import { SILENCE } from '../../activities/distance/cleaning/constants';
import { openWarehouse, readVehicleDistances } from '../../activities/library/use-warehouse';
import type { Counts } from '../../activities/warehouse/counts';
import type { VehicleDistance } from '../../activities/warehouse/queries/read-vehicles';
import type { Truth } from '../../scripts/simulate/truth';

const FAULTS_SHOWN = 10;

/** Throws unless `runs` together have left the truth in the warehouse. Rows of `unjudgedPeriodIds` are passed over. */
export async function checkWarehouse(
  url: string,
  runs: Counts[],
  truth: Truth,
  unjudgedPeriodIds: string[] = [],
): Promise<void> {
  const warehouse = await openWarehouse(url, { readOnly: true });
  const rows = await readVehicleDistances(warehouse).finally(() => warehouse.close());
  const isJudged = ({ periodId }: { periodId: string }): boolean => !unjudgedPeriodIds.includes(periodId);
  const faults = findFaults(runs, rows.filter(isJudged), { ...truth, periods: truth.periods.filter(isJudged) });
  if (faults.length === 0) return;
  const more = faults.length > FAULTS_SHOWN ? [`and ${faults.length - FAULTS_SHOWN} more`] : [];
  throw new Error(["Fleetmeter's answer is wrong:", ...faults.slice(0, FAULTS_SHOWN), ...more].join('\n  '));
}

type Row = Pick<VehicleDistance, 'periodId' | 'vehicleId' | 'fixes' | 'rawDistanceM' | 'distanceM' | 'doubt'>;

const RAW_TOLERANCE = { metres: 0.01, share: 1e-6 };
/** Wide, because a straight line across minutes of silence falls short of the streets. */
const VEHICLE_TOLERANCE = { metres: 300, share: 0.05 };
/** Half of the 3% that the simulated noise adds, so that an answer with the noise left in fails. */
const FLEET_TOLERANCE = { metres: 100, share: 0.015 };
const MOST_DOUBTFUL_SHARE = 0.02;
const EXACT = { metres: 0, share: 0 };

/** Every way in which the counts of some runs, and the rows that they left, differ from a lake's truth. */
export function findFaults(runs: Counts[], rows: Row[], truth: Truth): string[] {
  const faults: string[] = [];
  const expect = (what: string, found: number, wanted: number, { metres, share } = EXACT): void => {
    const isNear = Math.abs(found - wanted) <= metres + share * wanted;
    if (!isNear) faults.push(`${what}: ${found}, where the lake has ${wanted}`);
  };
  const total = (count: (run: Counts) => number): number => runs.reduce((sum, run) => sum + count(run), 0);
  const counts = {
    'files loaded': [total((run) => run.files.loaded), truth.files],
    'files failed': [total((run) => run.files.failed), 0],
    'events read': [total((run) => run.events.read), truth.events],
    'events rejected': [total((run) => run.events.rejected), 0],
  } as const;
  for (const [what, [found, wanted]] of Object.entries(counts)) expect(what, found, wanted);

  const unmatched = new Map(rows.map((row) => [`${row.vehicleId} in ${row.periodId}`, row]));
  // Where every hop is a silence, that doubt is right, and the figure must be right all the same.
  const isExcused = ({ doubt }: Row): boolean =>
    doubt !== null && !(doubt === 'silent_driving' && truth.options.fixSeconds > SILENCE.mostS);
  const fleet = { foundM: 0, wantedM: 0 };
  for (const { periodId, vehicles } of truth.periods) {
    for (const vehicle of vehicles) {
      const name = `${vehicle.vehicleId} in ${periodId}`;
      const row = unmatched.get(name);
      unmatched.delete(name);
      if (!row) {
        faults.push(`${name}: no row`);
        continue;
      }
      // With no noise there is nothing to remove, and fixes that are far apart cannot show the streets between them.
      const wantedM = truth.options.noise ? vehicle.trueDistanceM : vehicle.rawDistanceM;
      expect(`fixes of ${name}`, row.fixes, vehicle.fixes);
      expect(`raw_distance_m of ${name}`, row.rawDistanceM, vehicle.rawDistanceM, RAW_TOLERANCE);
      if (!isExcused(row)) expect(`distance_m of ${name}`, row.distanceM, wantedM, VEHICLE_TOLERANCE);
      fleet.foundM += row.distanceM;
      fleet.wantedM += wantedM;
    }
  }
  // A doubt excuses a figure, so there may be few.
  expect('doubtful vehicles', rows.filter(isExcused).length, 0, {
    metres: rows.length * MOST_DOUBTFUL_SHARE,
    share: 0,
  });
  expect('distance_m of the whole fleet', fleet.foundM, fleet.wantedM, FLEET_TOLERANCE);
  return [...faults, ...[...unmatched.keys()].map((name) => `${name}: a row that the lake does not have`)];
}
