import { ScheduleAlreadyRunning, type ScheduleOptions } from '@temporalio/client';
import { uiLink } from '../../worker/temporal-service';
import type { NightlyInput } from '../../workflows/types';
import { print } from '../cli/terminal';
import { describeSettings } from '../run/run-request';
import { describeSchedule, storedSchedule, type StoredSchedule } from './stored-schedule';
import type { ScheduleContext } from './with-schedule';

export type ScheduleFlags = Omit<StoredSchedule, 'sinceMs'>;

/** Creates the schedule, or replaces its settings. A paused one stays paused. */
export async function createSchedule(context: ScheduleContext, flags: ScheduleFlags): Promise<void> {
  const { client, handle, service } = context;
  const { scheduleId } = handle;
  const fresh = { ...flags, sinceMs: Date.now() };
  let verb = 'Created';
  try {
    await client.schedule.create({ scheduleId, ...definition(context, fresh) });
  } catch (error) {
    if (!(error instanceof ScheduleAlreadyRunning)) throw error;
    await handle.update((before) => ({
      ...definition(context, { ...flags, sinceMs: storedSchedule(before).sinceMs }),
      state: before.state,
    }));
    verb = 'Updated';
  }
  print(`${verb} ${scheduleId}: ${describeSchedule(fresh)}.`);
  const link = !service.own && uiLink(service, 'schedules', scheduleId);
  if (link) print(link);
}

function definition(
  { settings, taskQueue }: ScheduleContext,
  schedule: StoredSchedule,
): Pick<ScheduleOptions, 'spec' | 'action' | 'policies'> {
  const { at, timezone, lookbackDays, sinceMs, maxRejected, concurrency } = schedule;
  const [hour, minute] = at.split(':').map(Number);
  const input: NightlyInput = { lookbackDays, sinceMs, maxRejected, concurrency };
  return {
    spec: { calendars: [{ hour, minute }], timezone },
    action: {
      type: 'startWorkflow',
      workflowType: 'nightly',
      // Temporal adds the scheduled time.
      workflowId: `nightly-${taskQueue.slice(-6)}`,
      taskQueue,
      args: [input],
      staticSummary: `Load ${describeSchedule(schedule)}`,
      staticDetails: describeSettings(settings),
    },
    // A night that overruns delays the next, and after an outage the missed ones run in order. Temporal would skip them.
    policies: { overlap: 'BUFFER_ALL', catchupWindow: '365 days', pauseOnFailure: false },
  };
}
