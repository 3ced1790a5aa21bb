// Composes the status from what the warehouse holds, judges the nights' health, and chooses the warnings.
export { readHeadlines, type RunHeadline } from './read-headlines';
export { readNightProblems } from './night-problems';
export { readStatus, readWarningsOfRun, type Status } from './read-status';
export { readMisreadingWarnings } from './misreading-warnings';
export { emptyPeriodWarnings, failedFileWarnings, owedWarnings, passedOverWarnings, staleWarnings } from './warnings';
export { partialWarnings, readPartialPeriods } from './partial-warnings';
export { roadWarnings } from './road-warnings';
