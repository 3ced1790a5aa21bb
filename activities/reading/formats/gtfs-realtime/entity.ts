// What both forms of a snapshot, protocol buffers and JSON, are cut into.
import type { Problem } from '../../events/problem';

/** The fields of a FeedEntity that are read, with their numbers in gtfs-realtime.proto. The rule needs those of `USUAL`. */
const FIELDS = [
  { path: 'id', numbers: [1], type: 'text' },
  { path: 'is_deleted', numbers: [2], type: 'count' },
  { path: 'vehicle.timestamp', numbers: [4, 5], type: 'count' },
  { path: 'vehicle.position.latitude', numbers: [4, 2, 1], type: 'float' },
  { path: 'vehicle.position.longitude', numbers: [4, 2, 2], type: 'float' },
  { path: 'vehicle.vehicle.id', numbers: [4, 8, 1], type: 'text' },
  { path: 'vehicle.vehicle.label', numbers: [4, 8, 2], type: 'text' },
  { path: 'vehicle.vehicle.license_plate', numbers: [4, 8, 3], type: 'text' },
  { path: 'vehicle.trip.trip_id', numbers: [4, 1, 1], type: 'text' },
  { path: 'vehicle.trip.start_time', numbers: [4, 1, 2], type: 'text' },
  { path: 'vehicle.trip.start_date', numbers: [4, 1, 3], type: 'text' },
  { path: 'vehicle.trip.route_id', numbers: [4, 1, 5], type: 'text' },
  { path: 'vehicle.trip.direction_id', numbers: [4, 1, 6], type: 'count' },
  { path: 'vehicle.stop_id', numbers: [4, 7], type: 'text' },
  { path: 'vehicle.position.odometer', numbers: [4, 2, 4], type: 'double' },
  { path: 'vehicle.trip.schedule_relationship', numbers: [4, 1, 4], type: 'count' },
  { path: 'vehicle.current_status', numbers: [4, 4], type: 'count' },
  { path: 'vehicle.occupancy_status', numbers: [4, 9], type: 'count' },
] as const;

/** The words that an enum's numbers stand for, from 0. JSON may have either. */
export const ENUM_WORDS: Partial<Record<string, string[]>> = {
  'vehicle.trip.schedule_relationship': [
    ...['SCHEDULED', 'ADDED', 'UNSCHEDULED', 'CANCELED', '4'],
    ...['REPLACEMENT', 'DUPLICATED', 'DELETED', 'NEW'],
  ],
  'vehicle.current_status': ['INCOMING_AT', 'STOPPED_AT', 'IN_TRANSIT_TO'],
  'vehicle.occupancy_status': [
    ...['EMPTY', 'MANY_SEATS_AVAILABLE', 'FEW_SEATS_AVAILABLE', 'STANDING_ROOM_ONLY', 'CRUSHED_STANDING_ROOM_ONLY'],
    ...['FULL', 'NOT_ACCEPTING_PASSENGERS', 'NO_DATA_AVAILABLE', 'NOT_BOARDABLE'],
  ],
};

export type FieldType = (typeof FIELDS)[number]['type'];

/** Where an entity's `values` have the fields that the rule needs. */
export const USUAL = { entityId: 0, isDeleted: 1, time: 2, lat: 3, lng: 4, vehicleId: 5, label: 6 } as const;

export interface Field {
  path: string;
  numbers: readonly number[];
  type: FieldType;
  /** Its place in an entity's `values`. */
  slot: number;
}

export const ALL_FIELDS: readonly Field[] = FIELDS.map((field, slot) => ({ ...field, slot }));
export const USUAL_FIELDS = ALL_FIELDS.slice(0, Object.keys(USUAL).length);

/** An entity that holds a vehicle position. A field that is absent stays undefined, where proto2 would give 0. */
export interface Entity {
  kind: 'entity';
  /** Counted from 1 through the file, with the entities of other kinds. */
  number: number;
  /** By slot. Text may still be bytes. */
  values: unknown[];
}

export type Part =
  | Entity
  | { kind: 'header'; time: unknown }
  | { kind: 'reject'; number: number; problem: Problem; content: string }
  /** Of one snapshot, where the form shows it. */
  | { kind: 'end'; isWhole: boolean };

export const CUT_OFF = 'is cut off here: its download may have failed';
export const CORRUPT = 'is corrupt from here on';

/** A broken snapshot can never be fetched again, so it gives a reject, and does not fail every night. */
export function broken(number: number, reason: string, content: string): Part {
  return { kind: 'reject', number, problem: { code: 'broken_snapshot', reason }, content };
}

export function tooLarge(number: number, lengthBytes: number, maxBytes: number, content: string): Part {
  const [size, limit] = [lengthBytes, maxBytes].map((count) => count.toLocaleString('en-US'));
  const reason = `the entity has ${size} bytes; the limit is ${limit}`;
  return { kind: 'reject', number, problem: { code: 'too_large', reason }, content };
}

/** The same for `license_plate`, `licensePlate` and `LicensePlate`. */
export function plainName(name: string): string {
  return name.replaceAll('_', '').toLowerCase();
}
