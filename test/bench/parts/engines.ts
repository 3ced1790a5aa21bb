import { withCleanup } from '../../../scripts/cli/cleanup';
import { print } from '../../../scripts/cli/terminal';
import { ENGINES, type BenchOptions } from '../bench-options';
import { formatRuns } from '../figures';
import { describeLake, makeLake } from '../make-lake';
import { runChecked, type FleetmeterRun } from '../run-fleetmeter';
import { startStore } from '../start-store';

/** The base lake on each engine, with one server running at a time. */
export function engines({ vehicles, hours, runs, skip }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lake = await makeLake({ vehicles, hours }, defer);
    const sets: Array<[string, FleetmeterRun[]]> = [];
    for (const engine of ENGINES.filter((name) => !skip.includes(name))) {
      await withCleanup(async (deferForEngine) => {
        const store = await startStore(engine, deferForEngine);
        const done: FleetmeterRun[] = [];
        while (done.length < runs) done.push(await runChecked(`${engine}, run ${done.length + 1}`, store, lake));
        sets.push([store.name, done]);
      });
    }
    print(`\n${describeLake(lake)}\n\n${formatRuns('engine', sets)}`);
  });
}
