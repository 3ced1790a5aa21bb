// Turns one file's bytes into fixes, other events and rejects, in constant memory, in any format and by any mapping.
// Pure: no I/O, no SQL.
export { checkMapping } from './check-mapping';
export type { FleetEvent, PeriodEvent, Reject, VehicleEvent } from './events/fleet-event';
export { parseIsoTime } from './events/parse-iso-time';
export { isBlank, parseDateAndClock, parseMappedTime } from './events/parse-mapped-time';
export { isLine, parseDegrees, parsePoint, type Axis } from './events/parse-point';
export { isProblem, REJECT_LABELS, type RejectCode } from './events/problem';
export { Timestamp } from './events/values';
export type { FileSource } from './file-source';
export { flatten } from './formats/flatten';
export { mayBeRanged } from './open-file';
export { hashFile, readFile, readRecords, type FileFacts, type FileReading } from './read-file';
export { READ_SMALL_FILE, smallFile, type WholeFile } from './read-small-file';
export { refuseJunk } from './refuse-junk';
export { sampleFile, type FileSample } from './sample-file';
export { columnsInPath } from './records/headings';
export type { FileNote } from './records/reading';
export { eventsOf, type RecordBatch } from './records/record-batch';
