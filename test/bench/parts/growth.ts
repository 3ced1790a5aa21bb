import { withCleanup } from '../../../scripts/cli/cleanup';
import { print } from '../../../scripts/cli/terminal';
import type { BenchOptions } from '../bench-options';
import { largestProcess, medianOf } from '../figures';
import { formatRuns } from '../format-runs';
import { formatTargets, type Target } from '../format-targets';
import { describeLake, makeLake } from '../make-lake';
import { runChecked } from '../run-checked';
import type { FleetmeterRun } from '../run-fleetmeter';
import { startStore } from '../start-store';

/** Ten times the hours, and apart from that ten times the fleet, against the base lake. */
export function tenfold({ vehicles, hours, longRuns }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lakes = [
      { name: 'base', lake: await makeLake({ vehicles, hours }, defer) },
      { name: 'ten times the hours', lake: await makeLake({ vehicles, hours: hours * 10 }, defer) },
      { name: 'ten times the fleet', lake: await makeLake({ vehicles: vehicles * 10, hours }, defer) },
    ].map((entry) => ({ ...entry, runs: [] as FleetmeterRun[] }));
    const store = await startStore('mysql', defer);
    for (let round = 1; round <= longRuns; round++) {
      for (const { name, lake, runs } of lakes) runs.push(await runChecked(`${name}, run ${round}`, store, lake));
    }

    const base = lakes[0]!;
    const targets = lakes.slice(1).flatMap(({ name, runs }): Target[] => {
      const memory = largestProcess(runs).peakMb / largestProcess(base.runs).peakMb;
      const time = (key: 'wallS' | 'workS'): number => medianOf(runs, key) / medianOf(base.runs, key);
      return [
        { measure: `${name}: time`, value: time('wallS'), bound: ['at most', 11] },
        { measure: `${name}: time, start-up aside`, value: time('workS') },
        { measure: `${name}: memory`, value: memory, bound: ['at most', 1.5] },
      ];
    });
    const sets = lakes.map(({ name, runs }): [string, FleetmeterRun[]] => [name, runs]);
    print(`\n${describeLake(base.lake)} Server: ${store.name}.`);
    print(`\n${formatRuns('lake', sets)}\n\n${formatTargets(targets)}`);
  });
}
