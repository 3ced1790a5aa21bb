// Derives periods and breaks from the stored events, marks the periods that are stale, and stores their figures.
// Only what has changed is worked out again.
export { closedAmong, closedRowOf, closedRows, closePeriods, periodsToClose } from './closed-periods';
export type { BreakRow } from './fold-breaks';
export { replaceCalendar } from './fold-calendar';
export { countFixes, isTrackLonger } from './count-fixes';
export { foldChanges } from './fold-changes';
export { adoptZone } from './refile-periods';
export {
  clearMarks,
  countStalePeriods,
  periodsTouching,
  readMarks,
  readStalePeriods,
  type Mark,
  type MarksSeen,
  type StalePeriod,
} from './stale-periods';
export { hasDoubts, replaceFigures } from './stored-period';
export { deletePieces, readPieces, writePiece, type CutPeriod } from './stored-pieces';
