import { Client, Connection } from '@temporalio/client';
import { startLocalTemporal } from '../../../worker/local-temporal/start-local-temporal';
import { withCleanup } from '../../../scripts/cli/cleanup';
import { formatCount } from '../../../scripts/cli/format';
import { print, tell } from '../../../scripts/cli/terminal';
import type { BenchOptions } from '../bench-options';
import { medianOf } from '../figures';
import { formatRuns } from '../format-runs';
import { formatTargets, type Target } from '../format-targets';
import { makeHourlyLake } from '../make-hourly-lake';
import { describeLake, type BenchLake } from '../make-lake';
import { markdownTable } from '../markdown-table';
import { measureHistories, type HistorySizes } from '../measure-histories';
import { runChecked } from '../run-checked';
import type { FleetmeterRun } from '../run-fleetmeter';
import { startStore, type Store } from '../start-store';
import { watchMemory } from '../watch-memory';

type KeptRun = FleetmeterRun & HistorySizes;

/** Years of small hours in one command, where the cost is Temporal's and not the database's. */
export function manyPartitions({ partitions, longRuns, skip }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lake = await makeHourlyLake(partitions, defer);
    const sets: Array<[string, KeptRun[]]> = [];
    for (const engine of (['mysql', 'sqlite'] as const).filter((name) => !skip.includes(name))) {
      await withCleanup(async (deferForEngine) => {
        const store = await startStore(engine, deferForEngine);
        const runs: KeptRun[] = [];
        while (runs.length < longRuns) runs.push(await runKept(`${engine}, run ${runs.length + 1}`, store, lake));
        sets.push([store.name, runs]);
      });
    }

    const histories = sets.map(([name, runs]) => [
      name,
      ...(['histories', 'historyEvents', 'historyBytes', 'payloadBytes'] as const).map((key) =>
        formatCount(Math.max(...runs.map((run) => run[key]))),
      ),
    ]);
    const targets = sets.map(([name, runs]): Target => ({
      measure: `partitions a second, ${name}`,
      value: lake.truth.files / medianOf(runs, 'wallS'),
      bound: ['at least', 60],
    }));
    const blocks = [
      `${describeLake(lake)} The Temporal server is started beforehand, so its start is not timed.`,
      formatRuns('engine', sets),
      markdownTable(['engine', '>histories', '>most events', '>most bytes', '>largest payload, bytes'], histories),
      "Temporal's limits are 51,200 events and 50 MiB for a history, and 2 MiB for a payload.",
      formatTargets(targets),
    ];
    print(`\n${blocks.join('\n\n')}`);
  });
}

/** On a new server like the command's own, but one that outlives the command so that its histories can be read. */
function runKept(label: string, store: Store, lake: BenchLake): Promise<KeptRun> {
  return withCleanup(async (defer) => {
    const temporal = await startLocalTemporal({ onNotice: tell });
    defer(() => temporal.stop());
    const stopWatching = watchMemory(process.pid);
    const run = await runChecked(label, store, lake, { temporalAddress: temporal.address });
    const { temporal: serverMb } = stopWatching();
    if (serverMb) run.peaksMb.temporal = serverMb;
    const connection = await Connection.connect({ address: temporal.address });
    defer(() => connection.close());
    return { ...run, ...(await measureHistories(new Client({ connection }), run.workflowId)) };
  });
}
