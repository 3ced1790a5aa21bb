// Reads periods, vehicles, tracks and rejects for the commands and the library.
// It changes nothing, and also reads the tables of an older release.
export { checkChoice, compareWithServiceDates } from './check-choice';
export { datesOf, filterPeriods, inOrganization, type PeriodFilter } from './period-filter';
export {
  readKnownPeriods,
  readKnownVehicles,
  readOrganizationIds,
  type KnownPeriod,
  type KnownVehicle,
} from './read-known-ids';
export {
  averageOver,
  averagesOver,
  notableAverageM,
  overallOf,
  PERIOD_FIELDS,
  readPeriods,
  type Overall,
  type PeriodDistance,
} from './read-periods';
export { readRejectGroups, readRejects, type RejectGroup } from './read-rejects';
export {
  BORDER_REACH_MS,
  borderM,
  readBordersM,
  readNextFixes,
  withBorder,
  type Position,
  type Stint,
} from './read-borders';
export { isOfCalendar, readDefinitions, readFleet, type Definition, type Vehicle } from './read-definitions';
export { readInterruptions, type Interruptions } from './read-interruptions';
export { readTrackPages } from './read-tracks';
export { readShifts } from './read-shifts';
export { readSources, type SourcedBreak, type SourcedEvent, type Sources } from './read-sources';
export { readTrackLegs, roadAdder, type TrackLeg } from './read-track-legs';
export { readVehicleTotals, type VehicleTotal } from './read-vehicle-totals';
export { readStoredVehicle, readVehicles, type VehicleDistance } from './read-vehicles';
export { readWhereabouts, type Whereabouts } from './read-whereabouts';
export { readNewestFixesMs } from './read-newest-fixes';
export { readVersionedTable } from './read-versioned-table';
export { readGains, readMembers, readNamedDates, readParts, type Gain } from './read-sums';
export { readStoredLabels, type StoredLabel } from './read-stored-labels';
