import { setFlagsFromString } from 'node:v8';
import {
  DefaultLogger,
  NativeConnection,
  Runtime,
  Worker,
  type Logger,
  type LogLevel,
  type WorkerOptions,
} from '@temporalio/worker';
import { activitiesOn } from '../activities';
import { FleetmeterError, messageOf } from '../activities/errors';
import { queueOfSetup, setupOf, type Resources } from '../activities/runtime';
import type { TemporalService } from './temporal-service';
import { openThreads, threadsBeside } from './threads';
import { workflowBundlePath } from './workflow-bundle-path';

const DEFAULT_SLOTS = 4;

export interface WorkerPlan {
  service: TemporalService;
  taskQueue: string;
  resources: Resources;
  /** Settles once the warehouse has its tables. Null on a server that no other worker uses. */
  shared: Promise<unknown> | null;
  /** How many activities run at once. Each may hold a connection and two buffers of records. */
  slots?: number;
  /** How many threads parse and measure beside the main one. By default it follows from the machine. */
  threads?: number;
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
  // By itself, V8 lets a heap grow to four times what is in use before it collects. Twice costs no time that shows.
  setFlagsFromString('--heap-growing-percent=100');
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
export async function prepareWorker(plan: WorkerPlan): Promise<() => RunningWorker> {
  const { service, taskQueue, resources, shared, slots, drainMs } = plan;
  const connection = await NativeConnection.connect(service.connection);
  const threads = openThreads(plan.threads ?? threadsBeside(resources.warehouse));
  const own = { ...resources, threads };
  const options = {
    connection,
    namespace: service.namespace,
    activities: activitiesOn(own),
    maxConcurrentActivityTaskExecutions: slots ?? DEFAULT_SLOTS,
    // Cancellation reaches an activity in the answer to a heartbeat.
    maxHeartbeatThrottleInterval: '1 second',
    shutdownGraceTime: Math.max(drainMs, 1),
  } satisfies Partial<WorkerOptions>;
  const workers = [
    await Worker.create({
      ...options,
      taskQueue,
      workflowBundle: { codePath: workflowBundlePath() },
      maxCachedWorkflows: 20,
      maxConcurrentWorkflowTaskExecutions: 10,
      // How long a workflow waits for the worker that has it cached, which may have died.
      stickyQueueScheduleToStartTimeout: '3 seconds',
    }),
  ];
  if (shared) {
    await shared;
    own.ownQueue = queueOfSetup(taskQueue, await setupOf(resources));
    workers.push(await Worker.create({ ...options, taskQueue: own.ownQueue }));
  }
  return () => {
    const shutDown = (): void =>
      workers.filter((worker) => worker.getState() === 'RUNNING').forEach((worker) => worker.shutdown());
    const running = workers.map((worker) => worker.run().finally(shutDown));
    const ended = Promise.allSettled(running)
      .then(() => Promise.all([connection.close(), threads.close()]))
      .then(async () => void (await Promise.all(running)));
    return { ended, stop: () => (shutDown(), ended) };
  };
}

/** One JSON object a line, on standard error. A night's outcome is worth its line at any level. */
function jsonLogger(least: LogLevel): Logger {
  const levels: LogLevel[] = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR'];
  return new DefaultLogger(least === 'DEBUG' ? least : 'INFO', ({ level, message, timestampNanos, meta }) => {
    if (levels.indexOf(level) < levels.indexOf(least) && !meta?.night) return;
    // The SDK says so of the run's own queue, which is meant for activities alone.
    if (message.startsWith('No workflows registered')) return;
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
