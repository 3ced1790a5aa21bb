// Decides which files of an hour are new or changed, and takes them from the lake to the warehouse.
// The SQL that stores them is in warehouse/writing.
export { countFailure, emptyLoadResult, type LoadResult, loadFiles, loadPartitions, sortByLedger } from './load-files';
export { removeLeftOutFiles } from './leave-out';
export type { Shortened } from './lost-days';
export { noteVersionedTable } from './note-versioned-table';
export { loadGroup } from './load-group';
export { previewLoad, tryMapping, type Preview } from './preview-load';
export { previewMeasuring, type Measuring } from './preview-measuring';
export { parseRejectLimit, type RejectLimit } from './reject-limit';
export { cutIntoPieces, EVENTS_PER_PIECE, likelyEvents } from './pieces';
export { lacksKnownFiles, undoWithdrawal, withdrawPaths } from './withdrawal';
