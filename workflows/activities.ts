import {
  ActivityCancellationType,
  proxyActivities,
  TimeoutFailure,
  type ActivityOptions,
  type RetryPolicy,
} from '@temporalio/workflow';
import type { Activities } from '../activities';
import type { WorkerGroup, Setup, Requirements } from '../activities/runtime';

const OPTIONS = {
  // Activities heartbeat every second, so a dead worker shows at once however long an hour may take.
  heartbeatTimeout: '15 seconds',
  startToCloseTimeout: '12 hours',
  // Ten attempts span two and a half minutes: enough for a database to restart or fail over.
  retry: { initialInterval: '1 second', backoffCoefficient: 2, maximumInterval: '30 seconds', maximumAttempts: 10 },
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
} satisfies ActivityOptions;

/** After so long, the run's own workers are taken to be gone, and any worker may say why it cannot stand in. */
const OWN_WORKERS_WITHIN = '10 minutes';
/** A worker of another setup hands a run back at once, so these span about four minutes. */
const TRIES_TO_FIND_A_WORKER = 100;

/** Each workflow has its own copy of this module. */
let chosen: { workers: WorkerGroup; runId?: string } | undefined;

/** From here on, sends every step to workers of one setup. */
export function useWorkers(workers: WorkerGroup | undefined, runId?: string): void {
  chosen = workers && { workers, runId };
}

export async function findWorkers(wanted: Partial<Setup>): Promise<WorkerGroup> {
  const workers = await anyWorker('Find a worker', { maximumAttempts: TRIES_TO_FIND_A_WORKER }).findWorker(wanted);
  useWorkers(workers);
  return workers;
}

/** The activities of whichever worker polls the workflow's task queue, labelled with `summary` in the Web UI. */
export function anyWorker(summary: string, retry: RetryPolicy = {}, options: ActivityOptions = {}): Activities {
  return proxyActivities<Activities>({ ...OPTIONS, retry: { ...OPTIONS.retry, ...retry }, summary, ...options });
}

/** The activities of the run's own workers. A step that must not depend on the database goes `unchecked`. */
export function activities(
  summary: string,
  { unchecked, ...retry }: RetryPolicy & { unchecked?: true } = {},
): Activities {
  if (!chosen) return anyWorker(summary, retry);
  const { workers, runId } = chosen;
  const requirements = unchecked ? undefined : { setup: workers.setup, runId };
  type Step = (input: unknown, requirements?: Requirements) => Promise<unknown>;
  return new Proxy({} as Activities, {
    get: (_, name: keyof Activities) => async (input: unknown) => {
      const send = (options?: ActivityOptions): Promise<unknown> =>
        (anyWorker(summary, retry, options)[name] as Step)(input, requirements);
      if (workers.queue === null) return send();
      try {
        return await send({ taskQueue: workers.queue, scheduleToStartTimeout: OWN_WORKERS_WITHIN });
      } catch (error) {
        const { cause } = error as Error;
        if (cause instanceof TimeoutFailure && cause.timeoutType === 'SCHEDULE_TO_START') return send();
        throw error;
      }
    },
  });
}
