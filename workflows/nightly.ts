import { defineSearchAttributeKey } from '@temporalio/common';
import { patched, setHandler, sleep, workflowInfo } from '@temporalio/workflow';
import type { NightPlan } from '../activities/plan-night';
import { activities, anyWorker, findWorkers } from './activities';
import { failWithReason } from './fan-out';
import { begin, carryOut, progressQuery, pruneBeforeMs } from './ingest';
import { reported, type NightToRetry } from './night-report';
import { NIGHT_DEFAULTS, type IngestResult, type NightlyInput, type NightRun } from './types';

const SCHEDULED_TIME = defineSearchAttributeKey('TemporalScheduledStartTime', 'DATETIME');
const SCHEDULE_ID = defineSearchAttributeKey('TemporalScheduledById', 'KEYWORD');

/** One night of the schedule. Its range comes from the time that it was scheduled for, however late it runs. */
export async function nightly(input: NightlyInput): Promise<IngestResult> {
  setHandler(progressQuery, () => null);
  const { typedSearchAttributes, startTime, workflowId } = workflowInfo();
  const scheduledMs = (typedSearchAttributes.get(SCHEDULED_TIME) ?? startTime).getTime();
  const night = {
    input: { ...NIGHT_DEFAULTS, sinceMs: scheduledMs, ...(input as Partial<NightlyInput>) },
    scheduledMs,
    startedMs: Date.now(),
    workflowId,
    failedRuns: [],
  };
  if (!patched('reported-nights')) return load(night, await plan(night));
  return reported(night, async () => {
    await findWorkers(night.input.setup ?? {}).catch(failWithReason);
    return load(night, await plan(night));
  });
}

/**
 * Follows a failed night, beside the schedule so that it holds up no other: enters the failure once the warehouse can be
 * reached, and tries the night again when that is due. Null if there was nothing to try.
 */
export async function retryNight({ night: failed, report, recorded }: NightToRetry): Promise<IngestResult | null> {
  setHandler(progressQuery, () => null);
  if (!recorded) {
    const patiently = anyWorker(
      'Record the failed night',
      { maximumAttempts: Infinity },
      { scheduleToCloseTimeout: '1 day' },
    );
    const due = report.retryAtMs === null ? [] : [sleep(Math.max(report.retryAtMs - Date.now(), 1))];
    await Promise.race([patiently.recordNight(report).catch(() => undefined), ...due]);
  }
  if (report.retryAtMs === null) return null;
  await sleep(Math.max(report.retryAtMs - Date.now(), 1));

  const night = { ...failed, startedMs: Date.now(), failedRuns: [...failed.failedRuns, report.runId] };
  return reported(night, async () => {
    await findWorkers(night.input.setup ?? {}).catch(failWithReason);
    const planned = await plan(night);
    return planned.needless ? null : load(night, planned);
  });
}

function plan(night: NightRun): Promise<NightPlan> {
  const { input, scheduledMs, failedRuns } = night;
  const { lookbackDays, sinceMs, sweepDays } = input;
  const scheduleId = workflowInfo().typedSearchAttributes.get(SCHEDULE_ID);
  return activities('Work out the hours of this night')
    .planNight({
      scheduledMs,
      lookbackDays,
      sinceMs,
      sweepDays,
      scheduleId,
      retryOf: failedRuns.at(-1),
      pruneBeforeMs: pruneBeforeMs(night),
    })
    .catch(failWithReason);
}

async function load(night: NightRun, { from, to, others, lakeLost, listedFromMs }: NightPlan): Promise<IngestResult> {
  const { maxRejected, concurrency, units } = night.input;
  const input = { maxRejected, concurrency, units, from, to };
  const state = await begin(input, night.scheduledMs, others);
  // What is there is loaded all the same, or a lake that was emptied on purpose would never be read again.
  if (lakeLost) state.progress.failedSteps.push({ step: 'the check of the lake', reason: lakeLost, passing: true });
  return carryOut(input, { ...state, ...(patched('reported-nights') && { night: { ...night, listedFromMs } }) });
}
