import { Client, Connection, isGrpcServiceError } from '@temporalio/client';
import { FleetmeterError, messageOf } from '../activities/errors';
import type { TemporalService } from './temporal-service';

const CONNECT_TIMEOUT_MS = 6000;
const GRPC = { notFound: 5, permissionDenied: 7, unauthenticated: 16 };
const TASK_QUEUE_TYPE_WORKFLOW = 1;
/** A poll lasts a minute at most, but the server lists a poller for five minutes after its last. */
const POLLER_ALIVE_S = 75;

/** Connects, and proves that the namespace can be used. */
export async function connectClient(service: TemporalService): Promise<Client> {
  const { namespace } = service;
  const { address } = service.connection;
  const connection = Connection.lazy({ ...service.connection, connectTimeout: CONNECT_TIMEOUT_MS });
  try {
    await connection.withDeadline(Date.now() + CONNECT_TIMEOUT_MS, () =>
      connection.workflowService.describeNamespace({ namespace }),
    );
  } catch (error) {
    await connection.close();
    const code: number | undefined = isGrpcServiceError(error) ? error.code : undefined;
    if (code === GRPC.notFound) {
      throw new FleetmeterError(`Temporal at ${address} has no namespace "${namespace}". Check TEMPORAL_NAMESPACE.`);
    }
    if (code === GRPC.permissionDenied || code === GRPC.unauthenticated) {
      throw new FleetmeterError(
        `Temporal at ${address} refused access. Check TEMPORAL_API_KEY and TEMPORAL_NAMESPACE.`,
      );
    }
    const reason = /Last error: (?:Error: )?(.*?)\.? ?(Resolution note|\(\d{4}-|$)/.exec(messageOf(error))?.[1];
    throw new FleetmeterError(
      `Cannot reach Temporal at ${address}: ${reason ?? messageOf(error)}. Check that it is running, and the TLS ` +
        'settings; or unset TEMPORAL_ADDRESS to use a local server.',
    );
  }
  return new Client({ connection, namespace });
}

export async function hasWorker(client: Client, taskQueue: string): Promise<boolean> {
  const { pollers } = await client.workflowService.describeTaskQueue({
    namespace: client.options.namespace,
    taskQueue: { name: taskQueue },
    taskQueueType: TASK_QUEUE_TYPE_WORKFLOW,
  });
  return pollers.some((poller) => Number(poller.lastAccessTime?.seconds ?? 0) > Date.now() / 1000 - POLLER_ALIVE_S);
}
