import { randomUUID } from 'node:crypto';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { createActivities, openLake, workflowBundlePath } from '../../index';
import { connectClient } from '../../worker/connect-client';
import { afterTest } from './after-test';
import { sharedTemporal } from './servers/shared-servers';

let installed = false;

export function silenceTemporal() {
  if (!installed)
    Runtime.install({
      logger: new DefaultLogger('ERROR', () => undefined),
      shutdownSignals: [],
      telemetryOptions: { logging: { filter: { core: 'ERROR', other: 'ERROR' }, forward: {} } },
    });
  installed = true;
}

export async function temporalClient(address) {
  const client = await connectClient({
    connection: { address: address ?? (await sharedTemporal()).address },
    namespace: 'default',
    uiUrl: null,
  });
  afterTest(() => client.connection.close());
  return client;
}

/**
 * A worker in this process, on the shared Temporal server, as a team with workers of its own would make one.
 * `wrap` gets the real activities and returns those to use in their place. `resources` are further ones for the
 * activities; an `ownQueue` among them is polled too, as the command's worker does.
 */
export async function testWorker(folder, warehouse, wrap = () => ({}), resources = {}) {
  silenceTemporal();
  const taskQueue = `test-${randomUUID()}`;
  const lake = typeof folder === 'string' ? await openLake(folder) : folder;
  const real = createActivities({ lake, warehouse, ...resources });
  const connection = await NativeConnection.connect({ address: (await sharedTemporal()).address });
  const options = {
    connection,
    activities: { ...real, ...wrap(real) },
    maxHeartbeatThrottleInterval: '1 second',
    identity: 'worker',
  };
  const workers = [await Worker.create({ ...options, taskQueue, workflowBundle: { codePath: workflowBundlePath() } })];
  if (resources.ownQueue) workers.push(await Worker.create({ ...options, taskQueue: resources.ownQueue }));
  const running = Promise.all(workers.map((worker) => worker.run()));
  afterTest(async () => {
    workers.forEach((worker) => worker.shutdown());
    await running;
    await connection.close();
  });
  const client = await temporalClient();
  const start = (input = { from: '2019-06-01' }, type = 'ingest') =>
    client.workflow.start(type, { taskQueue, workflowId: `${type}-${randomUUID()}`, args: [input] });
  return { client, taskQueue, start, execute: async (input) => (await start(input)).result() };
}

/** The histories of a workflow's runs, from the first through every continue-as-new. */
export async function historiesOf(client, handle) {
  const histories = [];
  for (let runId = handle.firstExecutionRunId; runId;) {
    const history = await client.workflow.getHandle(handle.workflowId, runId).fetchHistory();
    histories.push(history);
    runId = history.events.at(-1).workflowExecutionContinuedAsNewEventAttributes?.newExecutionRunId;
  }
  return histories;
}

/** For `wrap`: takes every period for a large one, so that each has an activity of its own. */
export const eachPeriodAlone = () => ({
  materialiseSmallPeriods: async ({ periods }) => ({ left: [...periods.keys()], hasDoubts: false }),
});
