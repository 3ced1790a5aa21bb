import {
  ScheduleNotFoundError,
  WorkflowFailedError,
  WorkflowNotFoundError,
  type Client,
  type ScheduleExecutionResult,
} from '@temporalio/client';
import { messageOf } from '../../activities/errors';
import { formatMinute } from '../../activities/time';
import { uiLink } from '../../worker/temporal-service';
import type { IngestResult } from '../../workflows/types';
import { plural } from '../cli/format';
import { formatTable } from '../cli/format-table';
import { print, printable, printJson } from '../cli/terminal';
import { describeSchedule, storedSchedule } from './stored-schedule';
import type { ScheduleContext } from './with-schedule';

const NEXT_RUNS = 5;

interface PastRun {
  scheduledAt: Date;
  workflowId: string;
  /** `expired` once Temporal has dropped the run's history. */
  outcome: 'running' | 'done' | 'failed' | 'cancelled' | 'expired';
  detail: string;
}

export async function showSchedule({ client, handle, service, place }: ScheduleContext, json: boolean): Promise<void> {
  const description = await handle.describe();
  const { scheduleId, state, info } = description;
  const stored = storedSchedule(description);
  const nextRuns = state.paused ? [] : info.nextActionTimes.slice(0, NEXT_RUNS);
  const lastRuns = await Promise.all(info.recentActions.toReversed().map((action) => pastRun(client, action)));
  const queuedRuns = Number(description.raw.info?.bufferSize ?? 0);
  const url = service.own ? null : uiLink(service, 'schedules', scheduleId);
  if (json) {
    const { at, timezone, lookbackDays, sweepDays, keepDays = null, maxRejected = null } = stored;
    return printJson({
      scheduleId,
      url,
      at,
      timezone,
      lookbackDays,
      sweepDays,
      keepDays,
      maxRejected,
      paused: state.paused,
      nextRuns,
      queuedRuns,
      lastRuns,
    });
  }
  print(`${scheduleId}: ${describeSchedule(stored)}${state.paused ? ', paused' : ''}.\nIt is kept ${place}.`);
  if (url) print(url);
  if (nextRuns.length > 0) print(`\nNext runs (UTC)\n${nextRuns.map(formatMinute).join('\n')}`);
  if (queuedRuns > 0) print(`\nWaiting their turn: ${plural(queuedRuns, 'run')}.`);
  const rows = lastRuns.map((run) => [formatMinute(run.scheduledAt), run.outcome, run.detail]);
  print(rows.length > 0 ? `\n${formatTable(['Last runs (UTC)', 'Outcome', ''], rows)}` : '\nIt has not run yet.');
}

export async function listSchedules({ client, place }: ScheduleContext, json: boolean): Promise<void> {
  const schedules = [];
  for await (const { scheduleId } of client.schedule.list()) {
    // The list lags a little behind a deletion.
    const description = await client.schedule
      .getHandle(scheduleId)
      .describe()
      .catch((error: unknown) => {
        if (error instanceof ScheduleNotFoundError) return null;
        throw error;
      });
    if (description?.action.workflowType !== 'nightly') continue;
    const { at, timezone } = storedSchedule(description);
    const { staticDetails = '', taskQueue } = description.action;
    const [lake = null, warehouse = null] = [...staticDetails.matchAll(/^- \w+: (.*)$/gm)].map(([, text]) =>
      text!.replace(/\\(.)/g, '$1'),
    );
    schedules.push({ scheduleId, at, timezone, paused: description.state.paused, lake, warehouse, taskQueue });
  }
  schedules.sort((a, b) => (a.scheduleId < b.scheduleId ? -1 : 1));
  if (json) return printJson({ schedules });
  print(`${plural(schedules.length, 'schedule')} ${place}.`);
  for (const { scheduleId, at, timezone, paused, lake, warehouse } of schedules) {
    print(
      `\n${printable(scheduleId)}: at ${at} ${timezone}${paused ? ', paused' : ''}\n  Lake:       ${lake}\n  Warehouse:  ${warehouse}`,
    );
  }
}

async function pastRun(client: Client, { scheduledAt, action }: ScheduleExecutionResult): Promise<PastRun> {
  const { workflowId } = action.workflow;
  const run = (outcome: PastRun['outcome'], detail = ''): PastRun => ({ scheduledAt, workflowId, outcome, detail });
  const handle = client.workflow.getHandle(workflowId);
  try {
    const { status } = await handle.describe();
    if (status.name === 'RUNNING') return run('running');
    if (status.name === 'CANCELLED') return run('cancelled');
    const { range, files } = (await handle.result()) as IngestResult;
    return run(
      'done',
      `${range.from} to ${range.to}: ${plural(files.loaded, 'file')} loaded, ${files.unchanged} unchanged`,
    );
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return run('expired');
    if (error instanceof WorkflowFailedError) return run('failed', messageOf(error.cause ?? error));
    throw error;
  }
}
