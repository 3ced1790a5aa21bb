import { FleetmeterError } from '../../activities/errors';
import { connectWarehouse } from '../../activities/warehouse/connect-warehouse';
import { checkLake, DEMO_LAKE, moveLake } from '../../activities/warehouse/load/lake-claim';
import { taskQueueOf } from '../../worker/task-queue';
import { findTemporal, startThrowawayTemporal, uiLink, type TemporalService } from '../../worker/temporal-service';
import { withCleanup, type Defer } from '../cli/cleanup';
import { openSource } from '../cli/open-source';
import { stopSignal } from '../cli/stop-signal';
import { tell } from '../cli/terminal';
import { printOutcome } from './print-outcome';
import { startRun, type RunRequest } from './run-request';
import { noWorkerWarning, needsLastingTemporal } from './start-detached';

/** Starts a run, shows its progress, and prints the answer. The lake and the warehouse are checked first, to fail early. */
export function runToEnd(request: RunRequest): Promise<void> {
  const { settings, input } = request;
  return withCleanup(async (defer) => {
    const lake = await openSource(settings);
    defer(() => lake.close());
    const found = await findTemporal(settings.home);
    if (!found && !request.worker) throw needsLastingTemporal('--no-worker');
    // The server starts in its own process while this one loads the drivers and the SDK.
    const starting = found ? Promise.resolve(found) : startOwnTemporal(defer);

    const warehouse = await connectWarehouse(settings.database, 'write');
    defer(() => warehouse.close());
    if (request.lakeMoved) await moveLake(warehouse, lake.location);
    if ((await checkLake(warehouse, lake.location)) === DEMO_LAKE && !settings.demo) {
      tell("This warehouse holds the demo. Its rows are removed before your lake's first file is loaded.");
    }

    const { connectClient, hasWorker } = await import('../../worker/connect-client');
    const { installRuntime, startWorker } = await import('../../worker/start-worker');
    const { followRun } = await import('./follow-run');
    const service = await starting;
    const client = await connectClient(service);
    defer(() => client.connection.close());
    const taskQueue = taskQueueOf(settings);
    const breakdowns: Array<Promise<void>> = service.own ? [service.own.exited] : [];
    if (request.worker) {
      installRuntime({ logLevel: request.verbose ? 'DEBUG' : null });
      const worker = await startWorker({
        service,
        taskQueue,
        lake,
        warehouse,
        slots: input.concurrency ?? 4,
        drainMs: 0,
      });
      // A server of this command's own is about to be killed: nobody is left to take leave of.
      if (!service.own) defer(() => worker.stop());
      breakdowns.push(worker.ended);
    } else if (!(await hasWorker(client, taskQueue))) tell(noWorkerWarning());

    const interrupted = stopSignal();
    const handle = await startRun(client, request);
    const link = uiLink(service, 'workflows', handle.workflowId);
    tell(`Workflow ${handle.workflowId}${link ? `\nWeb UI${service.own ? ', while this runs' : ''}: ${link}` : ''}`);
    const brokenDown = Promise.race(breakdowns).then(() => {
      throw new FleetmeterError(
        'The local Temporal server or worker ended in mid-run. Run the command again to go on.',
      );
    });
    const outcome = await Promise.race([followRun(handle, interrupted), brokenDown]);
    await printOutcome({ request, lake, warehouse, workflowId: handle.workflowId, outcome });
  });
}

function startOwnTemporal(defer: Defer): Promise<TemporalService> {
  const starting = startThrowawayTemporal(tell);
  defer(async () => (await starting).own?.stop());
  // It is awaited later; a failure must not count as unhandled until then.
  starting.catch(() => undefined);
  return starting;
}
