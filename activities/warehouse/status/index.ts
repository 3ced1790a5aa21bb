// What is loaded, missing, stale or suspect.
// Each kind of warning has a file here.
export type { HourRun, Hours, HourStatus } from './read-hours';
export type { RunStatus } from './read-last-runs';
export { readStaleness, staleWarnings } from './read-staleness';
export { readScope } from './scope';
export { readStatus, readWarningsOfRun, type Status, readNightProblems } from './read-status';
export { counted, type Warning } from './warning';
export { readPassedOver, type PassedOver, passedOverWarnings } from './read-pruning-warnings';
