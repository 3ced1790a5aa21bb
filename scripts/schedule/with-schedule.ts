import { ScheduleNotFoundError, type Client, type ScheduleHandle } from '@temporalio/client';
import { FleetmeterError } from '../../activities/errors';
import { connectClient, hasWorker } from '../../worker/connect-client';
import { findDevServer, hasHistory } from '../../worker/dev-server-file';
import { describeDev, findRunningDevs } from '../../worker/running-devs';
import { resolveSettings, type SettingFlags, type Settings } from '../../worker/settings';
import { scheduleIdOf, taskQueueOf } from '../../worker/task-queue';
import {
  configuredTemporal,
  findTemporal,
  openStoredTemporal,
  type TemporalService,
} from '../../worker/temporal-service';
import { withCleanup } from '../cli/cleanup';
import { commandLine } from '../cli/format';
import { tell } from '../cli/terminal';
import { DEMO_NOTICE } from '../run/open-resources';
import { noWorkerWarning } from '../run/start-detached';

export interface ScheduleContext {
  settings: Settings;
  service: TemporalService;
  client: Client;
  taskQueue: string;
  handle: ScheduleHandle;
  /** Where the server keeps its schedules, in words. */
  place: string;
}

/**
 * Finds the schedule of a lake and a warehouse, or that of `id`. With no server running, opens the state folder's history
 * for a moment.
 */
export function withSchedule(
  flags: SettingFlags,
  { needsWorker, id, ofAnyLake = id !== undefined }: { needsWorker: boolean; id?: string; ofAnyLake?: boolean },
  act: (context: ScheduleContext) => Promise<void>,
): Promise<void> {
  const settings = resolveSettings(flags);
  if (settings.demo && !ofAnyLake) tell(DEMO_NOTICE);
  return withCleanup(async (defer) => {
    const configured = await configuredTemporal();
    const home = configured ? settings.home : await homeOfServer(settings, ofAnyLake);
    const service =
      configured ?? (await findTemporal(home)) ?? (await openStoredTemporal(home, { publish: false, onNotice: tell }));
    const place = configured
      ? `on Temporal at ${service.connection.address}, in the namespace ${service.namespace}`
      : `in the state folder ${home}`;
    defer(() => service.own?.stop());
    const client = await connectClient(service);
    defer(() => client.connection.close());
    const taskQueue = taskQueueOf(settings);
    const handle = client.schedule.getHandle(id ?? scheduleIdOf(settings));
    try {
      await act({ settings, service, client, taskQueue, handle, place });
    } catch (error) {
      if (!(error instanceof ScheduleNotFoundError)) throw error;
      throw new FleetmeterError(
        (id
          ? `There is no schedule ${id} ${place}.`
          : `This lake and warehouse have no schedule ${place}. Check --source and --database, or run "${commandLine('schedule', 'create')}".`) +
          ` "${commandLine('schedule', 'list')}" shows those that are there.`,
      );
    }
    if (!needsWorker) return;
    if (service.own)
      tell(`warning: no Temporal server or worker is running. Nights run only while "${commandLine('dev')}" does.`);
    else if (!(await hasWorker(client, taskQueue))) tell(noWorkerWarning());
  });
}

/** The state folder whose server would run these nights: this one, unless a `dev` elsewhere is meant. */
async function homeOfServer(settings: Settings, ofAnyLake: boolean): Promise<string> {
  const { home, lake, taskQueue } = describeDev(settings);
  if (await findDevServer(home)) return home;
  const devs = await findRunningDevs();
  const meant = devs.find((dev) => dev.taskQueue === taskQueue);
  if (meant) return meant.home;
  // With no lake named, or the same one, a second server that nothing runs is surely not what is wanted.
  const likely = devs.find((dev) => dev.lake === lake || settings.demo);
  if (!likely || hasHistory(home)) return home;
  if (ofAnyLake) return likely.home;
  throw new FleetmeterError(
    `dev is running with the state folder ${likely.home}, and keeps its schedules there. It has other settings than this ` +
      `command, and nothing runs in ${home}. Run this in the folder of dev, or give it the same --source and --database.`,
  );
}

/**
 * Makes one change, and returns once the schedule has taken it in. Temporal accepts a change at once but holds only one,
 * so a pause, trigger or backfill that follows too soon would replace it, even after a restart of the server.
 */
export async function changeSchedule(handle: ScheduleHandle, change: () => Promise<unknown>): Promise<void> {
  // A description is given only after all that was sent before it. The first waits for a change from elsewhere.
  await handle.describe();
  await change();
  await handle.describe();
}
