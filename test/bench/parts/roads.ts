import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { openWarehouse, readDistances, readVehicleDistances } from '../../../activities/library/use-warehouse';
import { withCleanup } from '../../../scripts/cli/cleanup';
import { formatCount, plural } from '../../../scripts/cli/format';
import { tell } from '../../../scripts/cli/terminal';
import { openRoads } from '../../../worker/road-engine';
import { DATA_FILES } from '../../accuracy/data-folder';
import { readRoadTrips, thinned, type OdometerFix } from '../../accuracy/read-road-trips';
import { fix, hourFolder, NOON_MS, period, writeLake } from '../../support/lakes';
import type { BenchOptions } from '../bench-options';
import { formatRuns, formatTargets, medianOf, printBlocks, ratioOf, type Target } from '../figures';
import { FILE_AGE_MS } from '../make-lake';
import { runFleetmeter, takeTurns, type FleetmeterRun } from '../run-fleetmeter';
import { startStore, type Store } from '../start-store';

const ROAD_FLAGS = ['--roads', DATA_FILES.roadMap, '--road-profile', 'bus'];
const PERIOD_MINUTES = 60;
/** Wider than the accuracy table's bounds: this only shows that the roads were really followed. */
const MOST_ERROR = 0.035;

interface TripLake {
  folder: string;
  fixes: number;
  /** By the odometers, for one vehicle in one period. */
  averageM: number;
}

/** What a map costs: real bus trips with a fix every 60 s, where nearly every hop is matched, and every 5 s. */
export function roads({ runs, hours }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    if (!existsSync(DATA_FILES.roadMap) || !existsSync(DATA_FILES.roadTrips)) {
      return printBlocks(
        'Not measured: the map and its trips are not there. Set FLEETMETER_DATA to the folder that holds them.',
      );
    }
    // Untimed, so that no timed run fetches the engine or builds the tiles.
    await (await openRoads({ map: DATA_FILES.roadMap, profile: 'bus', onNotice: tell })).close();
    const trips = readRoadTrips();
    const sparse = lakeOf(
      trips.map((trip) => thinned(trip, 60)),
      hours,
    );
    const dense = lakeOf(trips, hours * 3);
    await sleep(FILE_AGE_MS);
    const store = await startStore('mysql', defer);
    const sets = await takeTurns(runs, {
      '60 s, with the map': (label) => runTrips(label, store, sparse, ROAD_FLAGS),
      '5 s, no map': (label) => runTrips(label, store, dense, []),
      '5 s, with the map': (label) => runTrips(label, store, dense, ROAD_FLAGS),
    });
    const [matched, without, withMap] = sets.map(([, done]) => done);
    const cores = Math.min(availableParallelism(), 8);
    const targets: Target[] = [
      {
        measure: `matched fixes a second at 60 s, for each of ${plural(cores, 'core')}`,
        value: medianOf(matched!, 'matchedFixes') / medianOf(matched!, 'aggregateS') / cores,
        bound: ['at least', 250],
      },
      {
        measure: 'aggregation at 5 s, with the map against without',
        value: ratioOf(withMap!, without!, 'aggregateS'),
        bound: ['at most', 1.2],
      },
    ];
    printBlocks(
      `Lakes: ${plural(trips.length, 'bus trip')} in central Portland, driven again in each period: ` +
        `${formatCount(sparse.fixes)} fixes at 60 s and ${formatCount(dense.fixes)} at 5 s. Server: ${store.name}. ` +
        'The matched fixes are all of them times the matched share, and the time is that of the whole aggregation.',
      formatRuns('a fix every', sets),
      formatTargets(targets),
    );
  });
}

/** Each trip is a vehicle. Routes are stored by their times, so no period is spared its matching by another. */
function lakeOf(trips: OdometerFix[][], periods: number): TripLake {
  const files = Array.from({ length: periods }, (_, n) => {
    const from = n * PERIOD_MINUTES;
    const fixes = trips.flatMap((trip, vehicle) =>
      trip.map(({ atMs, lat, lng }) => fix(`bus-${vehicle}`, from + 1 + (atMs - trip[0]!.atMs) / 60_000, lat, { lng })),
    );
    return [`${hourFolder(from / 60)}/events.txt`, [period(`p${n}`, from, from + PERIOD_MINUTES), ...fixes]];
  });
  const sum = (of: (trip: OdometerFix[]) => number): number => trips.reduce((total, trip) => total + of(trip), 0);
  return {
    folder: writeLake(Object.fromEntries(files)),
    fixes: periods * sum((trip) => trip.length),
    averageM: sum((trip) => trip.at(-1)!.odometerM - trip[0]!.odometerM) / trips.length,
  };
}

function runTrips(
  label: string,
  store: Store,
  lake: TripLake,
  args: string[],
): Promise<FleetmeterRun & { matchedFixes: number }> {
  return store.withDatabase((url) =>
    withCleanup(async (defer) => {
      const run = await runFleetmeter(label, url, lake, { from: new Date(NOON_MS).toISOString().slice(0, 10), args });
      const warehouse = await openWarehouse(url, { readOnly: true });
      defer(() => warehouse.close());
      const { averageDistanceM, averageRoadDistanceM } = await readDistances(warehouse);
      const foundM = args.length > 0 ? averageRoadDistanceM : averageDistanceM;
      if (foundM === null || Math.abs(foundM / lake.averageM - 1) > MOST_ERROR) {
        throw new Error(`Fleetmeter's answer is wrong: ${foundM} m, where the odometers have ${lake.averageM}.`);
      }
      const rows = await readVehicleDistances(warehouse);
      return { ...run, matchedFixes: rows.reduce((sum, row) => sum + row.fixes * (row.roadMatchedShare ?? 0), 0) };
    }),
  );
}
