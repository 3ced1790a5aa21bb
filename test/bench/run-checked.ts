import { checkWarehouse } from './check-warehouse';
import type { BenchLake } from './make-lake';
import { runFleetmeter, type FleetmeterRun, type RunFlags } from './run-fleetmeter';
import type { Store } from './start-store';

/** Loads a whole lake into an empty database, and checks the answer. */
export function runChecked(label: string, store: Store, lake: BenchLake, flags?: RunFlags): Promise<FleetmeterRun> {
  return store.withDatabase(async (url) => {
    const run = await runFleetmeter(label, url, lake, flags);
    await checkWarehouse(url, [run], lake.truth);
    return run;
  });
}
