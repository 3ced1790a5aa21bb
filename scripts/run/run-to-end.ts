import { FleetmeterError, UsageError } from '../../activities/errors';
import { openLake, rootOf } from '../../activities/lake';
import { lacksKnownFiles, tryMapping } from '../../activities/loading';
import { setupOf, type Resources } from '../../activities/runtime';
import { parseHourRange } from '../../activities/time';
import { createWarehouse, migrate } from '../../activities/warehouse';
import { checkLake, claimedLake, DEMO_LAKE, moveLake } from '../../activities/warehouse/writing';
import type { RunningWorker, WorkerPlan } from '../../worker/prepare-worker';
import { notifyUrl, type Settings } from '../../worker/settings';
import { scheduleIdOf, taskQueueOf } from '../../worker/task-queue';
import { findTemporal, startThrowawayTemporal, uiLink, type TemporalService } from '../../worker/temporal-service';
import { stopSignal, withCleanup, type Defer } from '../cli/cleanup';
import { commandLine } from '../cli/format';
import { tell } from '../cli/terminal';
import type { RunOutcome } from './follow-run';
import { checkResources, openMap, openSource, openWarehouseIfAny } from './open-resources';
import { printOutcome } from './print-outcome';
import { startRun, wantedSetup, type RunRequest } from './run-request';
import { needsLastingTemporal, noWorkerWarning } from './start-detached';

/**
 * Starts a run, shows its progress, and prints the answer. Start-up is much of a short run, so the server's process, the
 * worker's thread and the database's migration get ready side by side, and the SDK is loaded once the first is under way.
 */
export function runToEnd(request: RunRequest): Promise<void> {
  const { settings, work, stallMs } = request;
  return withCleanup(async (defer) => {
    const lake = await openSource(settings, work);
    defer(() => lake.close());
    for (const warning of await tryMappingFirst(request, lake)) tell(`warning: ${warning}`);
    const roads = request.worker ? await openMap(work.roads, defer) : undefined;
    const found = await findTemporal(settings.home);
    if (!found && !request.worker) throw needsLastingTemporal('--no-worker');
    const starting = found ? Promise.resolve(found) : startOwnTemporal(defer);
    const warehouse = await createWarehouse(settings.database, 'write');
    defer(() => warehouse.close());
    const resources = { lake, warehouse, mapping: work.mapping, roads, stallMs, notifyUrl: notifyUrl(), passing: true };
    const ready = readyWarehouse(request, resources);
    const preparing = request.worker
      ? awaitedLater(prepareOwnWorker(request, starting, { resources, shared: found && ready }))
      : null;
    await ready;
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
    const setup = await setupOf(resources);
    const wanted = !found ? undefined : worker ? setup : wantedSetup(work, setup.warehouse);
    const handle = await startRun(client, request, wanted);
    const link = uiLink(service, 'workflows', handle.workflowId);
    tell(`Workflow ${handle.workflowId}${link ? `\nWeb UI${service.own ? ', while this runs' : ''}: ${link}` : ''}`);
    const brokenDown = Promise.race([service.own?.exited, worker?.ended].filter((end) => end !== undefined)).then(
      () => {
        throw new FleetmeterError(
          'The local Temporal server or worker ended in mid-run. Run the command again to go on.',
        );
      },
    );
    const outcome = await Promise.race([followRun(handle, interrupted), brokenDown]).catch(brokenOff);
    await printOutcome({ request, lake, warehouse, workflowId: handle.workflowId, outcome });
  });
}

/** Before a warehouse is created. One that exists is opened only to see whether it excuses a fault. */
function tryMappingFirst({ settings, work, input }: RunRequest, lake: Resources['lake']): Promise<string[]> {
  const range = parseHourRange(input);
  return tryMapping(lake, work.mapping, range, null).catch((error: unknown) => {
    if (!(error instanceof UsageError)) throw error;
    return withCleanup(async (defer) =>
      tryMapping(lake, work.mapping, range, await openWarehouseIfAny(settings, defer)),
    );
  });
}

/** Done here and not left to the workflow, which would try a database that is down for minutes. */
async function readyWarehouse({ settings, lakeMoved, worker }: RunRequest, resources: Resources): Promise<void> {
  const { lake, warehouse } = resources;
  await migrate(warehouse, { onNotice: tell });
  if (lakeMoved) await acceptMove(settings, resources);
  if ((await checkLake(warehouse, lake)) === DEMO_LAKE && !settings.demo) {
    tell("This warehouse holds the demo. Its rows are removed before your lake's first file is loaded.");
  }
  if (worker) await checkResources(resources);
}

async function acceptMove(settings: Settings, { lake, warehouse }: Resources): Promise<void> {
  const before = await claimedLake(warehouse);
  const root = rootOf(lake);
  if (settings.demo || before === null || before === DEMO_LAKE || before === root) return;
  const folder = await openLake(root);
  if (await lacksKnownFiles(warehouse, folder).finally(() => folder.close())) {
    throw new FleetmeterError(
      `${root} has none of the files that were loaded from ${before}, so it cannot be that lake's new place. Check --source. Nothing was changed.`,
    );
  }
  await moveLake(warehouse, root);
  const oldId = scheduleIdOf({ ...settings, source: lake.onlyFile ? `${before}/${lake.onlyFile.name}` : before });
  const mend = settings.taskQueue
    ? ''
    : ` If it has a schedule, run "${commandLine('schedule', 'delete', oldId)}", and create one for the new place.`;
  tell(
    `warning: the lake has moved from ${before}, and its nightly schedule and workers do not follow.${mend} Restart the workers with the new --source.`,
  );
}

/** A run that was terminated, cancelled or lost has no result, and fails like any other. */
function brokenOff(error: unknown): RunOutcome {
  if (!(error instanceof FleetmeterError)) throw error;
  return { result: null, error: error.message };
}

async function prepareOwnWorker(
  { settings, input, verbose, threads }: RunRequest,
  starting: Promise<TemporalService>,
  plan: Pick<WorkerPlan, 'resources' | 'shared'>,
): Promise<() => RunningWorker> {
  const { installRuntime, prepareWorker } = await import('../../worker/prepare-worker');
  installRuntime({ logLevel: verbose ? 'DEBUG' : null });
  const taskQueue = taskQueueOf(settings);
  return prepareWorker({ ...plan, service: await starting, taskQueue, slots: input.concurrency, threads, drainMs: 0 });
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
