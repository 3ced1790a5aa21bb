import {
  ApplicationFailure,
  CancellationScope,
  isCancellation,
  log,
  patched,
  startChild,
  workflowInfo,
} from '@temporalio/workflow';
import type { NightEnd } from '../activities/nights';
import type { ReportNightInput } from '../activities/report-night';
import { activities } from './activities';
import { reasonOf } from './fan-out';
import { queueNotice } from './notify';
import type { IngestResult, NightRun } from './types';
import { listChanges } from './ui-text';

const HOUR_MS = 3_600_000;
/** Each wait is twice the one before it, so the tries come 1, 3 and 7 hours after the night. */
const MOST_RETRIES = 3;

export interface NightToRetry {
  night: NightRun;
  report: ReportNightInput;
  recorded: boolean;
}

/** Does a night's work, and sees that its outcome is logged, recorded and told, however it ends. */
export async function reported<T extends IngestResult | null>(night: NightRun, work: () => Promise<T>): Promise<T> {
  let result: T;
  try {
    result = await work();
  } catch (error) {
    if (error instanceof ApplicationFailure || isCancellation(error)) {
      const failure = error instanceof ApplicationFailure ? error : null;
      await CancellationScope.nonCancellable(() =>
        report(night, failure ? 'failed' : 'cancelled', failure?.details?.[0] as IngestResult | undefined, failure),
      );
    }
    throw error;
  }
  if (result) await report(night, 'done', result, null);
  return result;
}

async function report(
  night: NightRun,
  outcome: NightEnd['outcome'],
  result: IngestResult | undefined,
  failure: ApplicationFailure | null,
): Promise<void> {
  const { firstExecutionRunId: runId, workflowId } = workflowInfo();
  const { input, scheduledMs, failedRuns } = night;
  const hourOf = (timeMs: number): string => new Date(timeMs).toISOString().slice(0, 13);
  const isRetried = failure !== null && !failure.nonRetryable && failedRuns.length < MOST_RETRIES;
  const changes = result?.answer?.changes ?? undefined;
  const end: ReportNightInput = {
    runId,
    workflowId,
    warehouse: input.setup?.warehouse,
    nightMs: scheduledMs,
    startedMs: night.startedMs,
    endedMs: Date.now(),
    outcome,
    error: failure?.message ?? null,
    range: result?.range ?? { from: hourOf(scheduledMs - input.lookbackDays * 24 * HOUR_MS), to: hourOf(scheduledMs) },
    files: result?.files ?? { loaded: 0, unchanged: 0, failed: 0 },
    events: result?.events ?? { read: 0, rejected: 0 },
    filesFound: result?.filesFound ?? 0,
    failures: result?.failures ?? [],
    doubts: (result?.hasDoubts && result.answer?.warnings?.find(({ code }) => code === 'doubtful_distances')) || null,
    averageDistanceM: result?.answer?.overall.averageDistanceM ?? null,
    headlines: result?.answer?.headlines,
    changes: changes && { ...changes, lines: listChanges(changes, input.units) },
    isRetry: failedRuns.length > 0,
    retryAtMs: isRetried ? Date.now() + (input.retryAfterMs ?? HOUR_MS) * 2 ** failedRuns.length : null,
  };
  // Nothing from here on may change the night's outcome.
  const warn = (error: unknown): void => log.warn(`A night's follow-up failed: ${reasonOf(error)}`);
  const { recorded = false, notice = null } =
    (await activities('Report the night', { unchecked: true, maximumAttempts: 30 }).reportNight(end).catch(warn)) ?? {};
  const follow = (workflow: string, suffix: string, staticSummary: string, argument: unknown): Promise<unknown> =>
    startChild(workflow, {
      workflowId: `${night.workflowId}-${suffix}-${runId.slice(-6)}`,
      args: [argument],
      staticSummary,
      parentClosePolicy: 'ABANDON',
    }).catch(warn);
  if (notice && patched('ordered-notices')) await queueNotice(notice).catch(warn);
  else if (notice) await follow('notify', 'notice', `Send the notice ${notice.event}`, notice);
  if (failure && (isRetried || !recorded))
    await follow('retryNight', 'again', 'Follow up a failed night', {
      night,
      report: end,
      recorded,
    } satisfies NightToRetry);
}
