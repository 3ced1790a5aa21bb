// Decides which files of an hour are new or changed, and takes them from the lake to the warehouse.
// The SQL that stores them is in warehouse/writing.
export { loadFiles, loadPartitions } from './load-files';
export { loadGroup } from './load-group';
export { countFailure, type LoadResult } from './load-result';
export { previewLoad } from './preview-load';
export { parseRejectLimit, type RejectLimit } from './reject-limit';
