// Stores what files gave, and takes it out again, in the transaction of the caller.
// Each write notes what it changed, for warehouse/aggregating to find.
export type { BatchSpans, ChangeRow } from './changes';
export { forgetEarlierFailures, forgetFailures, recordFailedFiles } from './failed-files';
export {
  checkLake,
  claimedLake,
  claimLake,
  DEMO_LAKE,
  holdDemoClaim,
  moveLake,
  SINGLE_EVENT_PREFIX,
  sampleKnownPaths,
} from './lake-claim';
export {
  lockFiles,
  readLedger,
  restamp,
  writeLedger,
  type FileNotes,
  type LedgerEntry,
  type LoadedFile,
} from './ledger';
export { likelyTimes } from './likely-times';
export { MISDATED_BEYOND_MS } from './record-buffer';
export { withRecordWriter } from './record-writer';
export { removeRowsOf } from './remove-rows';
export { readFileTimes } from './file-times';
export { readLeftOutFiles, recordLeftOut } from './left-out-files';
export { countLateRecords } from './late-records';
export { checkMappingGiven, isOutdated, markOutdatedFiles, type KeyedFile } from './mapping-claim';
export {
  type KnownFile,
  readWithdrawn,
  restampWithdrawn,
  endWithdrawal,
  type WithdrawnFile,
  readKnownFiles,
  recordWithdrawal,
} from './withdrawn-files';
export { VehicleKeys } from './vehicle-keys';
export { forgetRefusals, refuseRejectedFiles } from './refused-files';
export { fileKeyOf } from './ledger';
export { isLeftOut } from './left-out-files';
export { giveUpHours } from './give-up-hours';
