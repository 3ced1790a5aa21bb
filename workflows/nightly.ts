import { defineSearchAttributeKey } from '@temporalio/common';
import { setHandler, workflowInfo } from '@temporalio/workflow';
import { activities } from './activities';
import { begin, carryOut, failWithReason, progressQuery } from './ingest';
import type { IngestResult, NightlyInput } from './types';

const SCHEDULED_TIME = defineSearchAttributeKey('TemporalScheduledStartTime', 'DATETIME');
/** For a night that is started by hand with no input. */
const DEFAULT_LOOKBACK_DAYS = 3;

/** One night of the schedule. Its range comes from the time that it was scheduled for, however late it runs. */
export async function nightly(night: NightlyInput): Promise<IngestResult> {
  setHandler(progressQuery, () => null);
  const { typedSearchAttributes, startTime } = workflowInfo();
  const scheduledMs = (typedSearchAttributes.get(SCHEDULED_TIME) ?? startTime).getTime();
  const { lookbackDays = DEFAULT_LOOKBACK_DAYS, sinceMs = scheduledMs, ...options } = night ?? {};
  const range = await activities('Work out the hours of this night')
    .planNight({ scheduledMs, lookbackDays, sinceMs })
    .catch(failWithReason);
  const input = { ...options, ...range };
  return carryOut(input, await begin(input, scheduledMs));
}
