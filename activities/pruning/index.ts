// Decides how far pruning may go, and closes those periods before their positions are deleted.
// A period is closed for ever, so nothing that is known to be missing may lie in it.
export { cutBeforeOwed, cutBehindFeed, hoursToClose, readOwedHours, UNDATED_OWED } from './closable';
export { keepForNewNames } from './plan-pruning';
export { previewPruning, prunePositions } from './prune-positions';
