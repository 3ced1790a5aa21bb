// What fleetmeter.json says: how to read a lake in another form, and which periods the calendar has.
// It checks the settings, and opens no file of the lake.
export { calendarOf, calendarPeriods, type Calendar, type CalendarPeriod } from './calendar';
export {
  DEFAULT_ORGANIZATION,
  entryFor,
  FIELDS,
  mappingKeyOf,
  NO_MAPPING,
  readingKeyOf,
  type DateOrder,
  type FieldName,
  type FileEntry,
  type FileSettings,
  type Holds,
  type Mapping,
  type MappingSettings,
  type PeriodSettings,
} from './mapping';
export { nearMatches, suggest } from './near-matches';
export { KEYS, parseMapping } from './parse-mapping';
export { MAPPING_FILE, readMappingFile } from './read-mapping-file';
export { parseZoneName } from './zone-name';
