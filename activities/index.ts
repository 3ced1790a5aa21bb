import { metricMeter } from '@temporalio/activity';
import { parseHourRange } from './time/hours';
import type { HourRange, Lake, Partition } from './lake/lake';
import { loadPartitions } from './loading/load-partitions';
import type { LoadResult } from './loading/load-result';
import { nightRange, type Night } from './plan-night';
import { parseRejectLimit, type RejectLimit } from './loading/reject-limit';
import { foldChanges } from './warehouse/aggregating/fold-changes';
import { materialisePeriod } from './warehouse/aggregating/materialise-period';
import {
  countStalePeriods,
  listStalePeriods,
  type PeriodRef,
  type StalePeriod,
} from './warehouse/aggregating/stale-periods';
import { forgetEarlierFailures } from './warehouse/writing/failed-files';
import { checkLake } from './warehouse/writing/lake-claim';
import { recordRunEnd, recordRunStart, type RunEnd } from './warehouse/runs';
import { transact } from './warehouse/transact';
import type { Warehouse } from './warehouse/warehouse';
import { asActivity } from './runtime';
import { listHourPage, type HourPage, type HourPageRequest } from './list-hours';
import { readAnswer, type Answer } from './finish-run';

const PERIODS_PER_PAGE = 200;
const FAILURES_PER_ACTIVITY = 10;

export interface BeginRunInput {
  runId: string;
  workflowId: string;
  from: string;
  to?: string | null;
  maxRejected?: string | number;
  nightMs: number | null;
}

/** Each takes one small object and returns one. None takes a location or a password: those are the worker's. */
export interface Activities {
  planNight(night: Night): Promise<HourRange>;
  /** Checks a run's input and enters it in the ledger of runs. */
  beginRun(input: BeginRunInput): Promise<{ range: HourRange; rejectLimit: RejectLimit | null }>;
  listHours(request: HourPageRequest): Promise<HourPage>;
  loadHours(input: { partitions: Partition[]; runId: string; force: boolean }): Promise<LoadResult>;
  /** With `after` 0, first works out which periods the loaded files have made stale. */
  listStalePeriods(input: { after: number }): Promise<{ periods: StalePeriod[]; stale: number }>;
  materialisePeriod(period: PeriodRef): Promise<{ measured: boolean }>;
  /** `wholeRange` is the range if every hour of it was visited. */
  finishRun(input: RunEnd & { wholeRange: HourRange | null }): Promise<Answer>;
}

export function createActivities({ lake, warehouse }: { lake: Lake; warehouse: Warehouse }): Activities {
  return {
    planNight: asActivity((night) => nightRange(warehouse, night)),

    beginRun: asActivity(async (input, signal) => {
      const range = parseHourRange(input, '');
      const rejectLimit = input.maxRejected === undefined ? null : parseRejectLimit(input.maxRejected, 'maxRejected');
      await checkLake(warehouse, lake.location);
      await transact(warehouse, { signal }, (transaction) => recordRunStart(transaction, { ...input, range }));
      return { range, rejectLimit };
    }),

    listHours: asActivity((request) => listHourPage(lake, request)),

    loadHours: asActivity(async ({ partitions, runId, force }, signal) => {
      const result = await loadPartitions({ lake, warehouse, runId, force, signal }, partitions);
      count(result);
      return { ...result, failures: result.failures.slice(0, FAILURES_PER_ACTIVITY) };
    }),

    listStalePeriods: asActivity(async ({ after }, signal) => {
      if (after === 0) await foldChanges(warehouse, signal);
      const periods = await listStalePeriods(warehouse, { after, limit: PERIODS_PER_PAGE });
      return {
        periods,
        stale: periods.length < PERIODS_PER_PAGE ? periods.length : await countStalePeriods(warehouse),
      };
    }),

    materialisePeriod: asActivity(async (period, signal) => ({
      measured: await materialisePeriod(warehouse, period, signal),
    })),

    finishRun: asActivity(async (run, signal) => {
      await transact(warehouse, { signal }, async (transaction) => {
        if (run.wholeRange) await forgetEarlierFailures(transaction, run.runId, run.wholeRange);
        await recordRunEnd(transaction, run);
      });
      return readAnswer(warehouse, run);
    }),
  };
}

function count({ files, events }: LoadResult): void {
  const counter = (name: string, description: string): ReturnType<typeof metricMeter.createCounter> =>
    metricMeter.createCounter(`fleetmeter_${name}`, undefined, description);
  for (const [outcome, n] of Object.entries(files)) counter('files', 'Files met, by outcome').add(n, { outcome });
  counter('events', 'Records read').add(events.read);
  counter('rejects', 'Records rejected').add(events.rejected);
}
