// How far pruning may go. A period is closed for ever, so nothing that is known to be missing may lie in it.
export { cutBeforeOwed, cutBehindFeed, hoursToClose, readOwedHours } from './closable';
export { keepForNewNames } from './new-names';
