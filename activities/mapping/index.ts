// What fleetmeter.json says: how to read a lake in another form, and which periods the calendar has.
// It checks the settings, and opens no file of the lake.
export { calendarOf, calendarPeriods, type Calendar } from './calendar';
export {
  entryFor,
  MAPPING_FILE,
  mappingKeyOf,
  NO_MAPPING,
  readingKeyOf,
  type DateOrder,
  type FileEntry,
  type FileSettings,
  type Mapping,
  type MappingSettings,
} from './mapping';
export { columnNumberOf, DEFAULT_ORGANIZATION, FIELDS, SHEET, type FieldName, type Holds } from './names';
export { ODOMETER_UNITS, type OdometerUnit } from './names';
export { nearMatches, suggest } from './near-matches';
export { parseMapping, readMappingFile } from './parse-mapping';
export { valuesInPath } from './path-pattern';
export { parseZoneName } from './zone-name';
