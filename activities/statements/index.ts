// Which periods' figures may be added or averaged, and the sums that people bill on.
// Pure, and needs nothing from Node: the report's page imports it too.
export { coveredSecondsOf, reportedSpans } from './coverage';
export { groupsOf, namesOf, overlapping, partBy, type Group, type NamedPeriod } from './groups';
export { headlinesOf, type Headline, type HeadlinePeriod } from './headlines';
export { describeDates, missingDatesOf } from './missing-dates';
export { findPartialPeriods, PEERS, type PartialPeriod } from './partial-periods';
export {
  cellsOf,
  compareRows,
  DIMENSIONS,
  parseDimensions,
  rowOf,
  type Dimension,
  type NamedDate,
  type TotalsRow,
} from './rows';
export { addParts, MOVED_M, NO_SUMS, NOISE_M, type Part, type Sums } from './sums';
