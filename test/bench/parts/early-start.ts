import { withCleanup } from '../../../scripts/cli/cleanup';
import { print } from '../../../scripts/cli/terminal';
import type { BenchOptions } from '../bench-options';
import { medianOf } from '../figures';
import { formatRuns } from '../format-runs';
import { formatTargets } from '../format-targets';
import { describeLake, makeLake } from '../make-lake';
import { runChecked } from '../run-checked';
import type { FleetmeterRun } from '../run-fleetmeter';
import { startStore } from '../start-store';

const EARLY_DAY = '2000-01-01';

/** A range that begins years before the lake's one hour, against that hour. */
export function earlyStart({ vehicles, runs, skip }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lake = await makeLake({ vehicles, hours: 1 }, defer);
    const store = await startStore(skip.includes('mysql') ? 'sqlite' : 'mysql', defer);
    const exact: FleetmeterRun[] = [];
    const early: FleetmeterRun[] = [];
    for (let round = 1; round <= runs; round++) {
      exact.push(await runChecked(`From the hour, run ${round}`, store, lake));
      early.push(await runChecked(`From ${EARLY_DAY}, run ${round}`, store, lake, { from: EARLY_DAY }));
    }
    const blocks = [
      `${describeLake(lake)} Server: ${store.name}.`,
      formatRuns('--from', [
        [lake.truth.options.start, exact],
        [EARLY_DAY, early],
      ]),
      formatTargets([
        {
          measure: `time from ${EARLY_DAY} against the hour (1, and a tenth for scatter)`,
          value: medianOf(early, 'wallS') / medianOf(exact, 'wallS'),
          bound: ['at most', 1.1],
        },
      ]),
    ];
    print(`\n${blocks.join('\n\n')}`);
  });
}
