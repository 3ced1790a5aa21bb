import { withCleanup } from '../../../scripts/cli/cleanup';
import { print, tell } from '../../../scripts/cli/terminal';
import { tempFolder } from '../../support/servers/temp-folder';
import type { BenchOptions } from '../bench-options';
import { checkWarehouse } from '../check-warehouse';
import {
  formatPeakMb,
  formatRate,
  formatRuns,
  formatSeconds,
  formatTargets,
  largestProcess,
  markdownTable,
  medianOf,
  type Target,
} from '../figures';
import { describeLake, makeLake, type BenchLake } from '../make-lake';
import { prepareDlt, prepareDuckdb, prepareLimit, type Peer } from '../peers/peers';
import { runFleetmeter, type FleetmeterRun } from '../run-fleetmeter';
import { startStore, type Store } from '../start-store';
import type { Timing } from '../time-program';

interface Contender {
  peer: Peer;
  wantedRuns: number;
  /** The target: Fleetmeter's rate over this peer's. */
  leastRatio?: number;
  runs: Timing[];
}

/** Fleetmeter and its peers on one MySQL server. They take turns, so that a slow spell of the machine falls on all. */
export function compare({ vehicles, hours, runs, dltRuns, skip }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lake = await makeLake({ vehicles, hours }, defer);
    const importFolder = tempFolder('import');
    const contenders: Contender[] = [];
    const enter = (peer: Peer, wantedRuns: number, leastRatio?: number): void =>
      void contenders.push({ peer, wantedRuns, leastRatio, runs: [] });
    if (!skip.includes('limit')) enter(await prepareLimit(lake, importFolder), runs);
    if (!skip.includes('duckdb')) enter(await prepareDuckdb(lake), runs, 3);
    if (!skip.includes('dlt')) enter(await prepareDlt(lake), dltRuns, 14);
    const store = await startStore('mysql', defer, [`--secure-file-priv=${importFolder}`]);

    const pairs: Array<[FleetmeterRun, FleetmeterRun]> = [];
    for (let round = 1; round <= Math.max(runs, dltRuns); round++) {
      if (round <= runs) pairs.push(await runTwice(`Fleetmeter, run ${round}`, store, lake));
      for (const contender of contenders.filter(({ wantedRuns }) => round <= wantedRuns)) {
        tell(`${contender.peer.name}, run ${round}...`);
        const timing = await store.withDatabase((url) => contender.peer.run(url));
        tell(`  ${timing.wallS.toFixed(2)} s`);
        contender.runs.push(timing);
      }
    }

    const [first, again] = [pairs.map((pair) => pair[0]), pairs.map((pair) => pair[1])];
    const fewerRuns = !skip.includes('dlt') && dltRuns < runs;
    const blocks = [
      `${describeLake(lake)} Server: ${store.name}.`,
      formatTools(lake, first, contenders),
      ...(fewerRuns ? ['dlt has fewer runs, as each takes minutes; --dlt-runs gives it more.'] : []),
      formatRuns('Fleetmeter', [
        ['first run', first],
        ['nothing new', again],
      ]),
      formatTargets(targetsOf(first, again, contenders)),
    ];
    print(`\n${blocks.join('\n\n')}`);
  });
}

/** Into an empty database, and then again with nothing new. */
function runTwice(label: string, store: Store, lake: BenchLake): Promise<[FleetmeterRun, FleetmeterRun]> {
  return store.withDatabase(async (url) => {
    const first = await runFleetmeter(label, url, lake);
    await checkWarehouse(url, [first], lake.truth);
    await store.settle();
    const again = await runFleetmeter(`${label}, nothing new`, url, lake);
    await checkWarehouse(url, [first, again], lake.truth);
    if (again.files.unchanged === lake.truth.files) return [first, again];
    throw new Error(`The run with nothing new saw ${again.files.unchanged} of the ${lake.truth.files} files.`);
  });
}

function formatTools(lake: BenchLake, own: Timing[], contenders: Contender[]): string {
  const tools = [{ peer: { name: 'Fleetmeter', does: 'the whole command' }, runs: own }, ...contenders];
  return markdownTable(
    ['tool', 'does', '>runs', '>seconds', '>events/s', '>peak MB'],
    tools.map(({ peer, runs }) => [
      ...[peer.name, peer.does, String(runs.length)],
      ...[formatSeconds(runs), formatRate(lake.truth.events, runs), formatPeakMb(runs)],
    ]),
  );
}

function targetsOf(first: FleetmeterRun[], again: FleetmeterRun[], contenders: Contender[]): Target[] {
  return [
    ...contenders.map(({ peer, runs, leastRatio }): Target => ({
      measure: `rate against ${peer.name}`,
      value: medianOf(runs, 'wallS') / medianOf(first, 'wallS'),
      bound: leastRatio ? ['at least', leastRatio] : undefined,
    })),
    { measure: 'peak MB of the largest process', value: largestProcess(first).peakMb, bound: ['at most', 600] },
    {
      measure: 'nothing new against the first run, start-up aside',
      value: medianOf(again, 'workS') / medianOf(first, 'workS'),
      bound: ['at most', 0.1],
    },
  ];
}
