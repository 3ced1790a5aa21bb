import { checkSetup, type Attempt, type Crew, type Setup } from './runtime';

/** Succeeds only on a worker that has what the run asks for, and says where the run finds such workers. */
export function findWorker(attempt: Attempt, wanted: Partial<Setup>): Promise<Crew> {
  return checkSetup(attempt, wanted);
}
