// Makes a Temporal activity of a plain function: heartbeats, cancellation, stalls, and which errors are retried.
// No other folder beneath activities/ knows Temporal.
export { asActivity } from './as-activity';
export type { Attempt, Resources } from './resources';
export {
  checkSetup,
  queueOfSetup,
  setupOf,
  whySuperseded,
  type WorkerGroup,
  type Setup,
  type Requirements,
  OtherSetupError,
} from './setup';
