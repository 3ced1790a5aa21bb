import { DefaultLogger, NativeConnection, Runtime, Worker, type Logger, type LogLevel } from '@temporalio/worker';
import { createActivities } from '../activities';
import { FleetmeterError, messageOf } from '../activities/errors';
import type { Lake } from '../activities/lake';
import type { Warehouse } from '../activities/warehouse';
import type { TemporalService } from './temporal-service';
import { workflowBundlePath } from './workflow-bundle-path';

const DEFAULT_SLOTS = 4;

export interface WorkerPlan {
  service: TemporalService;
  taskQueue: string;
  lake: Lake;
  warehouse: Warehouse;
  /** How many activities run at once. Each may hold a connection and two buffers of records. */
  slots?: number;
  /** How long running activities may take to finish once the worker is told to stop. */
  drainMs: number;
}

export interface RunningWorker {
  /** Settles when the worker has stopped, for whatever reason. */
  ended: Promise<void>;
  stop(): Promise<void>;
}

/** Once in a process, before its first worker. Signals are left to the command, which knows what else must stop. */
export function installRuntime({ logLevel, metrics }: { logLevel: LogLevel | null; metrics?: string }): Logger {
  try {
    return Runtime.install({
      logger: logLevel ? jsonLogger(logLevel) : new DefaultLogger('ERROR', () => undefined),
      shutdownSignals: [],
      telemetryOptions: {
        logging: { filter: { core: 'WARN', other: 'ERROR' }, forward: {} },
        ...(metrics && { metrics: { prometheus: { bindAddress: metrics } } }),
      },
    }).logger;
  } catch (error) {
    if (!metrics) throw error;
    throw new FleetmeterError(`Cannot serve metrics on ${metrics}: ${messageOf(error)}. Choose another address.`);
  }
}

/** Makes a worker, which takes no task until the function that is returned starts it. */
export async function prepareWorker({
  service,
  taskQueue,
  lake,
  warehouse,
  slots,
  drainMs,
}: WorkerPlan): Promise<() => RunningWorker> {
  const connection = await NativeConnection.connect(service.connection);
  const worker = await Worker.create({
    connection,
    namespace: service.namespace,
    taskQueue,
    workflowBundle: { codePath: workflowBundlePath() },
    activities: createActivities({ lake, warehouse }),
    maxConcurrentActivityTaskExecutions: slots ?? DEFAULT_SLOTS,
    maxCachedWorkflows: 20,
    maxConcurrentWorkflowTaskExecutions: 10,
    // Cancellation reaches an activity in the answer to a heartbeat.
    maxHeartbeatThrottleInterval: '1 second',
    // How long a workflow waits for the worker that has it cached, which may have died.
    stickyQueueScheduleToStartTimeout: '3 seconds',
    shutdownGraceTime: Math.max(drainMs, 1),
  });
  return () => {
    const ended = worker.run().finally(() => connection.close());
    return {
      ended,
      async stop() {
        if (worker.getState() === 'RUNNING') worker.shutdown();
        await ended;
      },
    };
  };
}

/** One JSON object a line, on standard error. */
function jsonLogger(level: LogLevel): Logger {
  return new DefaultLogger(level, ({ level, message, timestampNanos, meta }) => {
    const time = new Date(Number(timestampNanos / 1_000_000n)).toISOString();
    process.stderr.write(`${JSON.stringify({ time, level, message, ...meta }, plainValue)}\n`);
  });
}

function plainValue(key: string, value: unknown): unknown {
  // Long, opaque, and enough to complete an activity with.
  if (key === 'taskToken') return undefined;
  if (typeof value === 'bigint') return String(value);
  return value instanceof Error ? `${value.name}: ${value.message}` : value;
}
