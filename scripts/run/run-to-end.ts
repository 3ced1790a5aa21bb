import { FleetmeterError } from '../../activities/errors';
import type { Lake } from '../../activities/lake';
import { createWarehouse, migrate, type Warehouse } from '../../activities/warehouse';
import { checkLake, DEMO_LAKE, moveLake } from '../../activities/warehouse/writing';
import type { RunningWorker } from '../../worker/prepare-worker';
import { taskQueueOf } from '../../worker/task-queue';
import { findTemporal, startThrowawayTemporal, uiLink, type TemporalService } from '../../worker/temporal-service';
import { stopSignal, withCleanup, type Defer } from '../cli/cleanup';
import { openSource } from './open-source';
import { tell } from '../cli/terminal';
import { printOutcome } from './print-outcome';
import { startRun, type RunRequest } from './run-request';
import { needsLastingTemporal, noWorkerWarning } from './start-detached';

/**
 * Starts a run, shows its progress, and prints the answer. Start-up is much of a short run, so the server's process, the
 * worker's thread and the database's migration get ready side by side, and the SDK is loaded once the first is under way.
 */
export function runToEnd(request: RunRequest): Promise<void> {
  const { settings } = request;
  return withCleanup(async (defer) => {
    const lake = await openSource(settings);
    defer(() => lake.close());
    const found = await findTemporal(settings.home);
    if (!found && !request.worker) throw needsLastingTemporal('--no-worker');
    const starting = found ? Promise.resolve(found) : startOwnTemporal(defer);
    const warehouse = await createWarehouse(settings.database, 'write');
    defer(() => warehouse.close());
    const preparing = request.worker ? awaitedLater(prepareOwnWorker(request, starting, lake, warehouse)) : null;

    await readyWarehouse(request, lake, warehouse);
    const { connectClient, hasWorker } = await import('../../worker/connect-client');
    const { followRun } = await import('./follow-run');
    const service = await starting;
    const client = await connectClient(service);
    defer(() => client.connection.close());
    const worker = (await preparing)?.();
    // A server of this command's own is about to be killed: nobody is left to take leave of.
    if (!service.own) defer(() => worker?.stop());
    if (!worker && !(await hasWorker(client, taskQueueOf(settings)))) tell(noWorkerWarning());

    const interrupted = stopSignal();
    const handle = await startRun(client, request);
    const link = uiLink(service, 'workflows', handle.workflowId);
    tell(`Workflow ${handle.workflowId}${link ? `\nWeb UI${service.own ? ', while this runs' : ''}: ${link}` : ''}`);
    const brokenDown = Promise.race([service.own?.exited, worker?.ended].filter((end) => end !== undefined)).then(
      () => {
        throw new FleetmeterError(
          'The local Temporal server or worker ended in mid-run. Run the command again to go on.',
        );
      },
    );
    const outcome = await Promise.race([followRun(handle, interrupted), brokenDown]);
    await printOutcome({ request, lake, warehouse, workflowId: handle.workflowId, outcome });
  });
}

/** Done here and not left to the workflow, which would try a database that is down for minutes. */
async function readyWarehouse({ settings, lakeMoved }: RunRequest, lake: Lake, warehouse: Warehouse): Promise<void> {
  await migrate(warehouse);
  if (lakeMoved) await moveLake(warehouse, lake.location);
  if ((await checkLake(warehouse, lake.location)) === DEMO_LAKE && !settings.demo) {
    tell("This warehouse holds the demo. Its rows are removed before your lake's first file is loaded.");
  }
}

async function prepareOwnWorker(
  { settings, input, verbose }: RunRequest,
  starting: Promise<TemporalService>,
  lake: Lake,
  warehouse: Warehouse,
): Promise<() => RunningWorker> {
  const { installRuntime, prepareWorker } = await import('../../worker/prepare-worker');
  installRuntime({ logLevel: verbose ? 'DEBUG' : null });
  const taskQueue = taskQueueOf(settings);
  return prepareWorker({ service: await starting, taskQueue, lake, warehouse, slots: input.concurrency, drainMs: 0 });
}

function startOwnTemporal(defer: Defer): Promise<TemporalService> {
  const starting = awaitedLater(startThrowawayTemporal(tell));
  defer(async () => (await starting).own?.stop());
  return starting;
}

/** Keeps a failure from counting as unhandled until then. */
function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => undefined);
  return promise;
}
