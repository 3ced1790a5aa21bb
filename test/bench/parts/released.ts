import { withCleanup } from '../../../scripts/cli/cleanup';
import { released, RELEASES } from '../../released/releases';
import { ENGINES, type BenchOptions } from '../bench-options';
import { formatRuns, formatTargets, largestProcess, median, printBlocks, type Target } from '../figures';
import { describeLake, makeLake } from '../make-lake';
import { runChecked, takeTurns, type FleetmeterRun } from '../run-fleetmeter';
import { startStore } from '../start-store';

/** Against format 2. Against any later release, it must be no slower. */
const GAINS_ON_FORMAT_2 = { sqlite: 1.25, mysql: 1.1, mariadb: 1, postgres: 1 };

/** The base lake against the last release, which is built from git's history. */
export function lastRelease({ vehicles, hours, runs, skip }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const format = Math.max(...Object.keys(RELEASES).map(Number));
    const { bin } = await released(format);
    const lake = await makeLake({ vehicles, hours }, defer);
    const sets: Array<[string, FleetmeterRun[]]> = [];
    const targets: Target[] = [];
    for (const engine of ENGINES.filter((name) => !skip.includes(name))) {
      await withCleanup(async (deferForEngine) => {
        const store = await startStore(engine, deferForEngine);
        const turns = await takeTurns(runs, {
          [`${engine}, format ${format}`]: (label) => runChecked(label, store, lake, { bin }),
          [`${engine}, this code`]: (label) => runChecked(label, store, lake),
        });
        sets.push(...turns);
        const [old, own] = turns.map(([, done]) => done);
        targets.push(
          {
            measure: `${engine}: rate against format ${format}, median of the pairs`,
            value: median(own.map((run, n) => old[n].wallS / run.wallS)),
            bound: ['at least', format === 2 ? GAINS_ON_FORMAT_2[engine] : 1],
          },
          { measure: `${engine}: peak MB`, value: largestProcess(own).peakMb, bound: ['at most', 600] },
        );
      });
    }
    printBlocks(describeLake(lake), formatRuns('run', sets), formatTargets(targets));
  });
}
