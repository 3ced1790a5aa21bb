import { ScheduleAlreadyRunning, type ScheduleOptions } from '@temporalio/client';
import { FleetmeterError } from '../../activities/errors';
import { connectWarehouse, readSetting, recordNightTime, transact } from '../../activities/warehouse';
import { uiLink } from '../../worker/temporal-service';
import { withCleanup } from '../cli/cleanup';
import { commandLine } from '../cli/format';
import { print, tell } from '../cli/terminal';
import { describeSettings } from '../run/run-request';
import { describeSchedule, storedSchedule, type StoredSchedule } from './stored-schedule';
import { changeSchedule, type ScheduleContext } from './with-schedule';

export type ScheduleFlags = Omit<StoredSchedule, 'sinceMs' | 'setup' | 'retryAfterMs'> & { retryAfter?: number };

/** Creates the schedule, or replaces its settings. A paused one stays paused. */
export function createSchedule(context: ScheduleContext, flags: ScheduleFlags): Promise<void> {
  const { client, handle, service, settings } = context;
  const { scheduleId } = handle;
  return withCleanup(async (defer) => {
    const warehouse = await connectWarehouse(settings.database, 'write', { onNotice: tell }).catch((error: unknown) => {
      if (!(error instanceof FleetmeterError)) throw error;
      tell(`warning: ${error.message} The schedule is made all the same, for any worker with these settings.`);
      return null;
    });
    defer(() => warehouse?.close());
    const id = (warehouse && (await readSetting(warehouse, 'id'))) ?? undefined;
    const fresh = { ...optionsOf(flags), sinceMs: Date.now(), setup: { warehouse: id } };
    let verb = 'Created';
    try {
      await client.schedule.create({ scheduleId, ...definition(context, fresh) });
    } catch (error) {
      if (!(error instanceof ScheduleAlreadyRunning)) throw error;
      const { sinceMs, setup, keepDays } = storedSchedule(await handle.describe());
      const owner = setup?.warehouse ?? id;
      if (owner !== (id ?? owner)) {
        throw new FleetmeterError(
          `The schedule ${scheduleId} belongs to another warehouse at the same address. Give this one, and its workers, a ` +
            `--task-queue of its own. If the warehouse was made anew, first run "${commandLine('schedule', 'delete', scheduleId)}".`,
        );
      }
      const updated = definition(context, { ...fresh, sinceMs, setup: { warehouse: owner } });
      await changeSchedule(handle, () => handle.update(({ state }) => ({ ...updated, state })));
      if (keepDays !== undefined && flags.keepDays === undefined)
        tell('warning: --keep-days was not given again, so the nights no longer prune.');
      verb = 'Updated';
    }
    if (warehouse) await transact(warehouse, {}, (transaction) => recordNightTime(transaction, fresh));
    print(`${verb} ${scheduleId}: ${describeSchedule(fresh)}.\nIt is kept ${context.place}.`);
    const link = !service.own && uiLink(service, 'schedules', scheduleId);
    if (link) print(link);
  });
}

/** By name: the flags also hold the database's URL, whose password must not reach Temporal. */
function optionsOf(flags: ScheduleFlags): Omit<StoredSchedule, 'sinceMs'> {
  const { at, timezone, lookbackDays, sweepDays, keepDays, retryAfter, maxRejected, concurrency, units } = flags;
  return { at, timezone, lookbackDays, sweepDays, keepDays, retryAfterMs: retryAfter, maxRejected, concurrency, units };
}

function definition(
  { settings, taskQueue }: ScheduleContext,
  schedule: StoredSchedule,
): Pick<ScheduleOptions, 'spec' | 'action' | 'policies'> {
  const { at, timezone, ...input } = schedule;
  const [hour, minute] = at.split(':').map(Number);
  return {
    spec: { calendars: [{ hour, minute }], timezone },
    action: {
      type: 'startWorkflow',
      workflowType: 'nightly',
      // Temporal adds the scheduled time.
      workflowId: `nightly-${settings.taskQueue ?? taskQueue.slice(-6)}`,
      taskQueue,
      args: [input],
      staticSummary: `Load ${describeSchedule(schedule)}`,
      staticDetails: describeSettings(settings),
    },
    // A night that overruns delays the next, and after an outage the missed ones run in order. Temporal would skip them.
    policies: { overlap: 'BUFFER_ALL', catchupWindow: '365 days', pauseOnFailure: false },
  };
}
