import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../activities/errors';
import { connectWarehouse, readSetting } from '../../activities/warehouse';
import type { Settings } from '../../worker/settings';
import { taskQueueOf } from '../../worker/task-queue';
import { findTemporal, uiLink } from '../../worker/temporal-service';
import { commandLine } from '../cli/format';
import { print, printJson, tell } from '../cli/terminal';
import { startRun, wantedSetup, type RunRequest } from './run-request';

export function needsLastingTemporal(what: string): UsageError {
  return new UsageError(
    `${what} needs a Temporal server that keeps running. Start one with "${commandLine('dev')}", or set TEMPORAL_ADDRESS.`,
  );
}

export function noWorkerWarning(): string {
  return (
    'warning: no worker is polling for this lake and warehouse, so runs wait. ' +
    `Start "${commandLine('worker')}" or "${commandLine('dev')}" with the same --source and --database.`
  );
}

/** Hands a run to Temporal and returns. The lake and the warehouse may be out of reach here. */
export async function startDetached(request: RunRequest): Promise<void> {
  const service = await findTemporal(request.settings.home);
  if (!service) throw needsLastingTemporal('--detach');
  const { connectClient, hasWorker } = await import('../../worker/connect-client');
  const client = await connectClient(service);
  try {
    const setup = wantedSetup(request.work, await peekAtWarehouse(request.settings));
    const { workflowId } = await startRun(client, request, setup);
    const url = uiLink(service, 'workflows', workflowId);
    const workerPolling = await hasWorker(client, taskQueueOf(request.settings));
    if (request.json) printJson({ workflowId, url, workerPolling });
    else print(`Started workflow ${workflowId}\n${url ?? 'Set FLEETMETER_UI_URL to get its link in the Web UI.'}`);
    if (!workerPolling) tell(noWorkerWarning());
  } finally {
    await client.connection.close();
  }
}

const PEEK_WITHIN_MS = 3000;

/** The warehouse's id, if it can be had here at once. */
async function peekAtWarehouse({ database }: Settings): Promise<string | undefined> {
  const peek = async (): Promise<string | null> => {
    const warehouse = await connectWarehouse(database, 'read');
    return readSetting(warehouse, 'id').finally(() => warehouse.close());
  };
  return (await Promise.race([peek().catch(() => null), sleep(PEEK_WITHIN_MS, null, { ref: false })])) ?? undefined;
}
