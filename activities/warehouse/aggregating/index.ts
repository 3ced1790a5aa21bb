// Derives periods and breaks from the stored events, and materialises the two distance tables.
// Only what has changed is worked out again.
export type { BreakRow } from './fold-breaks';
export { foldChanges } from './fold-changes';
export { measurePeriod } from './materialise-period';
export {
  countStalePeriods,
  periodsTouching,
  readStalePeriods,
  type PeriodRef,
  type StalePeriod,
} from './stale-periods';
export { type CutPeriod, cutPeriod, joinPieces, stagePiece } from './period-pieces';
export { replaceCalendar } from './fold-calendar';
export { closedRowOf, closedRows, closePeriods, periodsToClose } from './closed-periods';
