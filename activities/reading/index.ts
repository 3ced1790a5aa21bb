// Turns one file's bytes into events and rejects, in constant memory.
// Pure: no I/O, no SQL.
export type { Fix, FleetEvent, PeriodEvent, RecordBatch, Reject, VehicleEvent } from './events/fleet-event';
export { recordsIn } from './events/fleet-event';
export type { FileSource } from './file-source';
export { checkMapping, hashFile, readFile, readRecords, type FileFacts } from './read-file';
export { REJECT_LABELS, type RejectCode } from './events/problem';
