import {
  ApplicationFailure,
  CancellationScope,
  defineQuery,
  isCancellation,
  makeContinueAsNewFunc,
  patched,
  setCurrentDetails,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { HourRange } from '../activities/time';
import type { RunEnd } from '../activities/warehouse';
import { activities, findWorkers, useWorkers } from './activities';
import { aggregatePage } from './aggregate-page';
import { failedStep, failWithReason, hasGivenUp, noteFailure, plainFailure, type RunFailure } from './fan-out';
import { loadPage } from './load-page';
import { reported } from './night-report';
import type { IngestInput, IngestResult, NightRun, Progress, RunState } from './types';
import { describeOnlyStrays, describeResult, summarise } from './ui-text';

/** With a page of hours on top, a history stays below the 4,096 events at which Temporal suggests a fresh one. */
const CONTINUE_AFTER_EVENTS = 1500;

const DAY_MS = 86_400_000;

/** Null until the run's input has been checked. */
export const progressQuery = defineQuery<Progress | null>('progress');

/** Loads a range of hours and brings the distance tables up to date. `resumed` is for the workflow's own use. */
export async function ingest(input: IngestInput, resumed?: RunState): Promise<IngestResult> {
  setHandler(progressQuery, () => null);
  if (resumed) resumed.progress.filesFound ??= filesFoundBefore(resumed.progress);
  if (resumed?.night) return reported(resumed.night, () => carryOut(input, resumed));
  if (!resumed && input?.setup) await findWorkers(input.setup).catch(failWithReason);
  return carryOut(input, resumed ?? (await begin(input, null)));
}

/** For a run that began under format 1 or 2, which kept no count of the files in its own range. */
function filesFoundBefore({ files, otherHours, withdrawn = 0 }: Progress): number {
  const { loaded = 0, failed = 0 } = otherHours?.files ?? {};
  return files.loaded - loaded + files.failed - failed + files.unchanged + withdrawn;
}

export async function begin(
  input: IngestInput | undefined,
  nightMs: number | null,
  owed?: HourRange[],
): Promise<RunState> {
  if (!input || (typeof input.from !== 'string' && input.from !== null)) {
    throw ApplicationFailure.nonRetryable(
      'The input needs a first day, as in {"from": "2019-06-01"}, or {"from": null} for the oldest.',
      'UsageError',
    );
  }
  const { firstExecutionRunId: runId, workflowId } = workflowInfo();
  const { from, to, maxRejected, setup } = input;
  const startedMs = Date.now();
  const { range, rejectLimit, others, crew, removed } = await activities('Begin the run')
    .beginRun({ runId, workflowId, from, to, maxRejected, nightMs, others: owed, setup })
    .catch(failWithReason);
  const progress: Progress = {
    phase: 'listing',
    range,
    hours: { done: 0, total: 0 },
    periods: { done: 0, total: 0 },
    files: { loaded: 0, unchanged: 0, failed: 0 },
    filesFound: 0,
    events: { read: 0, rejected: 0 },
    failures: [],
    failedSteps: [],
    strays: { count: 0, examples: [] },
    seconds: { load: 0, aggregate: 0 },
    removed,
  };
  addTime(progress, 'load', startedMs);
  return { runId, rejectLimit, progress, rest: range, cursor: 0, others, crew };
}

export async function carryOut(input: IngestInput, state: RunState): Promise<IngestResult> {
  const { progress } = state;
  setHandler(progressQuery, () => progress);
  useWorkers(state.crew, state.runId);
  for (let going = true; going;) {
    const half = progress.phase === 'aggregating' ? 'aggregate' : 'load';
    const startedMs = Date.now();
    try {
      await (half === 'load' ? loadPage(input, state) : aggregatePage(input, state));
      going = progress.phase !== 'finished' && !hasGivenUp(progress);
    } catch (error) {
      if (isCancellation(error)) {
        await CancellationScope.nonCancellable(() => finish(input, state, 'cancelled', null));
        throw error;
      }
      const step = half === 'load' ? 'the listing of the lake' : 'the search for stale periods';
      progress.failedSteps.push(failedStep(step, error));
      going = false;
    }
    addTime(progress, half, startedMs);
    const { historyLength, continueAsNewSuggested } = workflowInfo();
    if (going && (historyLength > CONTINUE_AFTER_EVENTS || continueAsNewSuggested)) {
      await makeContinueAsNewFunc<typeof ingest>({ workflowType: 'ingest' })(input, state);
    }
  }

  if (state.night) await endNight(input, state, state.night);
  const failure = failureOf(state);
  const result = await finish(input, state, failure ? 'failed' : 'done', failure?.message ?? null).catch(
    failWithReason,
  );
  if (failure) throw plainFailure(failure, result);
  return result;
}

/** Prunes only after a night that is good so far: a period is closed for ever, so nothing may be missing from it. */
async function endNight(input: IngestInput, state: RunState, night: NightRun): Promise<void> {
  const { runId, progress, rejectLimit } = state;
  const isChecked = progress.failedSteps.length === 0 && patched('checked-nights');
  const beforeMs = pruneBeforeMs(night);
  let step = 'the check of the rejects';
  try {
    if (isChecked)
      state.refusal = await activities('Check the rejects').checkRejects({ runId, hasLimit: rejectLimit !== null });
    if (beforeMs === undefined || failureOf(state)) return;
    step = 'the pruning';
    progress.pruned = await activities(
      `Prune the positions before ${new Date(beforeMs).toISOString().slice(0, 10)}`,
    ).pruneOldPositions({
      beforeMs,
      night: { runId, filesFound: progress.filesFound ?? 0, listedFromMs: night.listedFromMs },
    });
  } catch (error) {
    if (isCancellation(error) && patched('cancelled-pruning'))
      await CancellationScope.nonCancellable(() => finish(input, state, 'cancelled', null));
    noteFailure(progress, step, error);
  }
}

/** Undefined for a night that keeps everything. */
export function pruneBeforeMs({ input: { keepDays }, scheduledMs, startedMs }: NightRun): number | undefined {
  return keepDays === undefined ? undefined : Math.floor(Math.min(scheduledMs, startedMs) / DAY_MS - keepDays) * DAY_MS;
}

async function finish(
  { units }: IngestInput,
  state: RunState,
  outcome: RunEnd['outcome'],
  error: string | null,
): Promise<IngestResult> {
  const { phase, ...counts } = state.progress;
  const { runId, others } = state;
  const { files, events, filesFound, range, failedSteps } = counts;
  const wholeRange = phase === 'finished' && failedSteps.length === 0 ? range : null;
  const end = { runId, outcome, error, files, events, range, wholeRange, others, filesFound };
  const startedMs = Date.now();
  // When the run has broken off, the warehouse may be the cause: that must not delay or replace the run's own reason.
  const answer = wholeRange
    ? await activities('Finish the run').finishRun(end)
    : await activities('Record how the run ended', { maximumAttempts: 1 })
        .finishRun(end)
        .catch(() => null);
  addTime(counts, 'aggregate', startedMs);
  const result = { summary: summarise(outcome, answer, units), answer, ...counts };
  setCurrentDetails(describeResult(result, outcome, error, units));
  return result;
}

function addTime({ seconds }: Pick<Progress, 'seconds'>, half: keyof Progress['seconds'], startedMs: number): void {
  seconds[half] = Math.round(seconds[half] * 1000 + (Date.now() - startedMs)) / 1000;
}

/** Why a run that has done all it could is a failure, or null if it is none. */
function failureOf({ progress, rejectLimit, refusal, hasNoDates, night }: RunState): RunFailure | null {
  const { failedSteps, failures, files, events, strays } = progress;
  if (failedSteps[0]) {
    return {
      type: 'StepFailed',
      retryable: failedSteps.some(({ passing }) => passing),
      message: `${failedSteps[0].reason} (In ${failedSteps.map(({ step }) => step).join(', ')}.)`,
    };
  }
  if (failures[0]) {
    const others = files.failed > 1 ? ` ${files.failed - 1} more could not be read either.` : '';
    const reason = failures[0].reason.replace(/\.$/, '');
    return {
      type: 'FilesUnreadable',
      message: `Cannot read ${failures[0].path}: ${reason}.${others} All else is loaded and measured; the next run tries again.`,
    };
  }
  // A night may come before the first file does, and tells of an empty lake in its own way.
  if (hasNoDates && strays.count > 0 && !night) {
    return { type: 'OnlyStrays', message: describeOnlyStrays(strays, 'was') };
  }
  if (!rejectLimit) return refusal ? { type: 'TooManyRejects', message: refusal } : null;
  const { amount, percent } = rejectLimit;
  if (percent ? (events.rejected * 100) / events.read > amount : events.rejected > amount) {
    return {
      type: 'TooManyRejects',
      message:
        `${events.rejected} of ${events.read} records were rejected, more than the ${amount}${percent ? '%' : ''} ` +
        'allowed. The good ones are loaded and measured; rejected_events has the others.',
    };
  }
  return null;
}
