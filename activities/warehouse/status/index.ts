// The queries behind the status: what is loaded, missing, stale or suspect.
// One that serves a single warning, and looks up its examples, words that warning too.
export { PeriodsTouched, type VehicleSpan } from './periods-touched';
export { readBreakWarnings } from './read-break-warnings';
export { readChanges, type Changes, type PeriodChange } from './read-changes';
export { readDoubtWarnings } from './read-doubt-warnings';
export { addPendingBreaks, addStoredTimes, readPeriodsOfRange } from './read-file-periods';
export { readFilesToRevisit } from './read-files-to-revisit';
export { readEncodingWarnings, readFailedFiles, readOutdatedWarnings, readWithdrawnFiles } from './read-file-states';
export { readRejectWarnings } from './read-file-states';
export type { FailedFiles, WithdrawnFiles } from './read-file-states';
export { readHours, withWholeDay, type HourRun, type Hours, type HourStatus } from './read-hours';
export { readLastRuns, type RunStatus } from './read-last-runs';
export { readMisdatedWarnings } from './read-misdated-warnings';
export { readNoDistanceWarnings } from './read-no-distance-warnings';
export { readNoteWarnings } from './read-note-warnings';
export { readOutsideFixWarnings } from './read-outside-fix-warnings';
export { readPassedOver, type PassedOver } from './read-passed-over';
export { readReuseWarnings } from './read-reuse-warnings';
export { readSharedInstantWarnings } from './read-shared-instant-warnings';
export { readSplitIdWarnings } from './read-split-id-warnings';
export { readStaleness, type Staleness } from './read-staleness';
export { readScope, readScopeOfRun, type Scope } from './scope';
export { counted, MAX_EXAMPLES, type Warning } from './warning';
