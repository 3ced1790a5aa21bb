import {
  ActivityCancellationType,
  proxyActivities,
  TimeoutFailure,
  type ActivityOptions,
  type RetryPolicy,
} from '@temporalio/workflow';
import type { Activities } from '../activities';
import type { Crew, Setup, Ticket } from '../activities/runtime';

const OPTIONS = {
  // Activities heartbeat every second, so a dead worker shows at once however long an hour may take.
  heartbeatTimeout: '15 seconds',
  startToCloseTimeout: '12 hours',
  // Ten attempts span two and a half minutes: enough for a database to restart or fail over.
  retry: { initialInterval: '1 second', backoffCoefficient: 2, maximumInterval: '30 seconds', maximumAttempts: 10 },
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
} satisfies ActivityOptions;

/** After so long, the run's own workers are taken to be gone, and any worker may say why it cannot stand in. */
const CREW_WITHIN = '10 minutes';
/** A worker of another setup hands a run back at once, so these span about four minutes. */
const TRIES_TO_FIND_A_WORKER = 100;

/** Each workflow has its own copy of this module. */
let joined: { crew: Crew; runId?: string } | undefined;

/** From here on, sends every step to workers of one setup. */
export function joinCrew(crew: Crew | undefined, runId?: string): void {
  joined = crew && { crew, runId };
}

export async function findCrew(wanted: Partial<Setup>): Promise<Crew> {
  const crew = await anyWorker('Find a worker', { maximumAttempts: TRIES_TO_FIND_A_WORKER }).findWorker(wanted);
  joinCrew(crew);
  return crew;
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
  if (!joined) return anyWorker(summary, retry);
  const { crew, runId } = joined;
  const ticket = unchecked ? undefined : { setup: crew.setup, runId };
  type Step = (input: unknown, ticket?: Ticket) => Promise<unknown>;
  const stepOf = (name: keyof Activities, options?: ActivityOptions): Step =>
    (anyWorker(summary, retry, options) as unknown as Record<string, Step>)[name]!;
  return new Proxy({} as Activities, {
    get: (_, name: keyof Activities) => async (input: unknown) => {
      if (crew.queue === null) return stepOf(name)(input, ticket);
      try {
        return await stepOf(name, { taskQueue: crew.queue, scheduleToStartTimeout: CREW_WITHIN })(input, ticket);
      } catch (error) {
        const { cause } = error as Error;
        if (cause instanceof TimeoutFailure && cause.timeoutType === 'SCHEDULE_TO_START')
          return stepOf(name)(input, ticket);
        throw error;
      }
    },
  });
}
