import { ScheduleNotFoundError, type Client, type ScheduleHandle } from '@temporalio/client';
import { FleetmeterError } from '../../activities/errors';
import { connectClient, hasWorker } from '../../worker/connect-client';
import { resolveSettings, type SettingFlags, type Settings } from '../../worker/settings';
import { taskQueueOf } from '../../worker/task-queue';
import { findTemporal, openStoredTemporal, type TemporalService } from '../../worker/temporal-service';
import { withCleanup } from '../cli/cleanup';
import { commandLine } from '../cli/format';
import { DEMO_NOTICE } from '../run/open-source';
import { tell } from '../cli/terminal';
import { noWorkerWarning } from '../run/start-detached';

export interface ScheduleContext {
  settings: Settings;
  service: TemporalService;
  client: Client;
  taskQueue: string;
  handle: ScheduleHandle;
}

/** Finds the schedule of a lake and a warehouse. With no server running, opens the state folder's history for a moment. */
export function withSchedule(
  flags: SettingFlags,
  { needsWorker }: { needsWorker: boolean },
  act: (context: ScheduleContext) => Promise<void>,
): Promise<void> {
  const settings = resolveSettings(flags);
  if (settings.demo) tell(DEMO_NOTICE);
  return withCleanup(async (defer) => {
    const service =
      (await findTemporal(settings.home)) ??
      (await openStoredTemporal(settings.home, { publish: false, onNotice: tell }));
    defer(() => service.own?.stop());
    const client = await connectClient(service);
    defer(() => client.connection.close());
    const taskQueue = taskQueueOf(settings);
    const handle = client.schedule.getHandle(`${taskQueue}-nightly`);
    try {
      await act({ settings, service, client, taskQueue, handle });
    } catch (error) {
      if (!(error instanceof ScheduleNotFoundError)) throw error;
      throw new FleetmeterError(
        `This lake and warehouse have no schedule. Check --source and --database, or run "${commandLine('schedule', 'create')}".`,
      );
    }
    if (!needsWorker) return;
    if (service.own)
      tell(`warning: no Temporal server or worker is running. Nights run only while "${commandLine('dev')}" does.`);
    else if (!(await hasWorker(client, taskQueue))) tell(noWorkerWarning());
  });
}
