import { Context } from '@temporalio/activity';
import { checkSetup, OtherSetupError, whySuperseded, type Attempt, type WorkerGroup, type Setup } from './runtime';

/** After so many, a worker with a superseded mapping or map takes the run, which then fails and says why. */
const TRIES_FOR_A_NEWER_WORKER = 12;

/** Succeeds only on a worker that has what the run asks for, and says where the run finds such workers. */
export async function findWorker(attempt: Attempt, wanted: Partial<Setup>): Promise<WorkerGroup> {
  const workers = await checkSetup(attempt, wanted);
  const why = Context.current().info.attempt < TRIES_FOR_A_NEWER_WORKER && (await whySuperseded(attempt, wanted));
  if (why) throw new OtherSetupError(why, { retryable: true });
  return workers;
}
