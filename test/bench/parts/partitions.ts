import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import { withCleanup, type Defer } from '../../../scripts/cli/cleanup';
import { formatCount } from '../../../scripts/cli/format';
import { print, tell } from '../../../scripts/cli/terminal';
import { startLocalTemporal } from '../../../worker/local-temporal/start-local-temporal';
import type { BenchOptions } from '../bench-options';
import { formatRuns, formatTargets, markdownTable, medianOf, type Target } from '../figures';
import { describeLake, FILE_AGE_MS, listLake, makeLake, type BenchLake } from '../make-lake';
import { runChecked, type FleetmeterRun } from '../run-fleetmeter';
import { startStore, type Store } from '../start-store';
import { watchMemory } from '../time-program';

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

/** A lake with one small file in each hour, and a period for each day. */
async function makeHourlyLake(hours: number, defer: Defer): Promise<BenchLake> {
  const lake = await makeLake({ vehicles: 2, hours, fixSeconds: 1800, periodMinutes: 24 * 60, noise: false }, defer);
  // The simulator writes a file for each minute with an event. The first of each hour takes in the others.
  const firstFiles = new Map<string, string>();
  for (const path of await listLake(lake)) {
    const hourFolder = join(path, '..', '..');
    const first = firstFiles.get(hourFolder);
    if (first) {
      appendFileSync(first, readFileSync(path));
      rmSync(dirname(path), { recursive: true });
    } else firstFiles.set(hourFolder, path);
  }
  await sleep(FILE_AGE_MS);
  return { ...lake, truth: { ...lake.truth, files: firstFiles.size } };
}

export interface HistorySizes {
  histories: number;
  /** Each is the largest over all the histories. */
  historyEvents: number;
  historyBytes: number;
  payloadBytes: number;
}

/** Reads a finished workflow's last history, and each one that it was continued from. */
async function measureHistories(client: Client, workflowId: string): Promise<HistorySizes> {
  const sizes = { histories: 0, historyEvents: 0, historyBytes: 0, payloadBytes: 0 };
  let runId: string | undefined;
  do {
    const handle = client.workflow.getHandle(workflowId, runId);
    const { historyLength, historySize = NaN } = await handle.describe();
    const { events } = await handle.fetchHistory();
    sizes.histories++;
    sizes.historyEvents = Math.max(sizes.historyEvents, historyLength);
    sizes.historyBytes = Math.max(sizes.historyBytes, historySize);
    sizes.payloadBytes = Math.max(sizes.payloadBytes, largestPayloadBytes(events));
    runId = events?.[0]?.workflowExecutionStartedEventAttributes?.continuedExecutionRunId ?? undefined;
  } while (runId);
  return sizes;
}

/** Payloads sit at many depths, and are the only bytes in a history. */
export function largestPayloadBytes(value: unknown): number {
  if (value instanceof Uint8Array) return value.length;
  if (typeof value !== 'object' || value === null) return 0;
  return Object.values(value).reduce<number>((most, inner) => Math.max(most, largestPayloadBytes(inner)), 0);
}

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
