import { Client, Connection } from '@temporalio/client';
import { defaultPayloadConverter, fromPayloadsAtIndex } from '@temporalio/common';
import type { Counts } from '../../../activities/warehouse';
import { withCleanup } from '../../../scripts/cli/cleanup';
import { formatCount, plural } from '../../../scripts/cli/format';
import { tell } from '../../../scripts/cli/terminal';
import { startLocalTemporal } from '../../../worker/local-temporal';
import { spawnTethered } from '../../../worker/programs';
import { tempFolder } from '../../support/servers/temp-folder';
import type { BenchOptions } from '../bench-options';
import { checkWarehouse } from '../check-warehouse';
import {
  formatRuns,
  formatTargets,
  largestProcess,
  markdownTable,
  printBlocks,
  ratioOf,
  type Target,
} from '../figures';
import { describeLake, makeLake, type BenchLake } from '../make-lake';
import { benchEnv, COMMAND, runChecked, runFleetmeter, takeTurns, type FleetmeterRun } from '../run-fleetmeter';
import { startStore, type Store } from '../start-store';

/** One hour of the same number of events, from ten and from a thousand times the base fleet. */
export function largeFleet({ vehicles, longRuns }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    // Without noise, since the truth of a noisy track cannot be told from fixes that are five minutes apart.
    const few = await makeLake({ vehicles: vehicles * 10, hours: 1, fixSeconds: 3, noise: false }, defer);
    const many = await makeLake({ vehicles: vehicles * 1000, hours: 1, fixSeconds: 300, noise: false }, defer);
    const store = await startStore('mysql', defer);
    const nameOf = ({ truth }: BenchLake): string => plural(truth.options.vehicles, 'vehicle');
    const sets = await takeTurns(longRuns, {
      [nameOf(few)]: (label) => runChecked(label, store, few),
      [nameOf(many)]: (label) => runChecked(label, store, many),
    });
    const [base, large] = sets.map(([, runs]) => runs);
    printBlocks(
      `${describeLake(few)}\n${describeLake(many)} Server: ${store.name}.`,
      formatRuns('fleet', sets),
      formatTargets([
        { measure: `time against ${nameOf(few)}`, value: ratioOf(large!, base!, 'wallS'), bound: ['at most', 2] },
        { measure: 'peak MB of the largest process', value: largestProcess(large!).peakMb, bound: ['at most', 600] },
      ]),
    );
  });
}

/** "About 200,000", and a tenth for pieces that are cut between files or vehicles. */
const MOST_EVENTS_IN_A_PIECE = 220_000;

interface Piece {
  activity: string;
  worker: string;
  /** The records that it read, by its own result. */
  events: number;
}

/** One large hour, which is also one large period, with one worker and with two. */
export function pieces({ vehicles }: BenchOptions): Promise<void> {
  return withCleanup(async (defer) => {
    const lake = await makeLake({ vehicles: vehicles * 10, hours: 1 }, defer);
    const store = await startStore('mysql', defer);
    const sets = await takeTurns(1, {
      'one worker': (label) => runOnWorkers(label, store, lake, 1),
      'two workers': (label) => runOnWorkers(label, store, lake, 2),
    });
    const done = sets[1]![1][0]!.pieces;
    const workers = [...new Set(done.map((piece) => piece.worker))];
    const sharesOf = (some: Piece[]): number[] =>
      [0, 1].map((n) => some.filter((one) => one.worker === workers[n]).length);
    const rows = [...new Set(done.map((piece) => piece.activity))].map((activity) => [
      activity,
      ...sharesOf(done.filter((piece) => piece.activity === activity)).map(formatCount),
    ]);
    // A load that only finds its hour too large reads nothing, and is no piece.
    const loads = done.filter(({ activity, events }) => activity === 'loadHours' && events > 0);
    const measurings = done.filter(({ activity }) => activity === 'measurePiece');
    const small: Target['bound'] = ['at most', MOST_EVENTS_IN_A_PIECE];
    const targets: Target[] = [
      {
        measure: 'loading: events in the largest piece',
        value: Math.max(...loads.map(({ events }) => events)),
        bound: small,
      },
      {
        measure: 'loading: pieces of the less busy worker',
        value: Math.min(...sharesOf(loads)),
        bound: ['at least', 1],
      },
      {
        measure: 'measuring: fixes in a piece, on average',
        value: lake.truth.fixes / Math.max(1, measurings.length),
        bound: small,
      },
      {
        measure: 'measuring: pieces of the less busy worker',
        value: Math.min(...sharesOf(measurings)),
        bound: ['at least', 1],
      },
    ];
    printBlocks(
      `${describeLake(lake)} Server: ${store.name}. The workers are started beforehand, and share the machine's cores.`,
      formatRuns('run', sets),
      markdownTable(['activity', '>on the first worker', '>on the second'], rows),
      formatTargets(targets),
    );
  });
}

function runOnWorkers(
  label: string,
  store: Store,
  lake: BenchLake,
  count: number,
): Promise<FleetmeterRun & { pieces: Piece[] }> {
  return store.withDatabase((url) =>
    withCleanup(async (defer) => {
      const temporal = await startLocalTemporal({ onNotice: tell });
      defer(() => temporal.stop());
      for (let n = 0; n < count; n++) {
        // The same four activities at once, however many workers share them.
        const args = [COMMAND, 'worker', '--source', lake.folder, '--concurrency', String(4 / count)];
        const env = benchEnv(url, { TEMPORAL_ADDRESS: temporal.address });
        const worker = spawnTethered(process.execPath, args, { cwd: tempFolder('worker'), env });
        defer(() => worker.stop('SIGTERM'));
        if (!(await worker.prints(/Worker ready/))) throw new Error(`A worker did not start:\n${worker.outputTail()}`);
      }
      const run = await runFleetmeter(label, url, lake, { temporalAddress: temporal.address, args: ['--no-worker'] });
      await checkWarehouse(url, [run], lake.truth);
      const connection = await Connection.connect({ address: temporal.address });
      defer(() => connection.close());
      // The timed command does none of the work, so its memory says nothing.
      return { ...run, peaksMb: {}, pieces: await readPieces(new Client({ connection }), run.workflowId) };
    }),
  );
}

/** Every activity that completed, in a workflow's last history and in those that it was continued from. */
async function readPieces(client: Client, workflowId: string, runId?: string): Promise<Piece[]> {
  const events = (await client.workflow.getHandle(workflowId, runId).fetchHistory()).events ?? [];
  const own = events.flatMap(({ activityTaskCompletedEventAttributes: completed }) => {
    if (!completed) return [];
    const scheduled = events[Number(completed.scheduledEventId) - 1]!.activityTaskScheduledEventAttributes!;
    const result = fromPayloadsAtIndex<Partial<Counts> | undefined>(
      defaultPayloadConverter,
      0,
      completed.result?.payloads,
    );
    return [
      { activity: scheduled.activityType!.name!, worker: completed.identity!, events: result?.events?.read ?? 0 },
    ];
  });
  const before = events[0]?.workflowExecutionStartedEventAttributes?.continuedExecutionRunId;
  return before ? [...(await readPieces(client, workflowId, before)), ...own] : own;
}
