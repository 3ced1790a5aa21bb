// Turns an entity into a fix: by the rule, or by the fields that the mapping names.
import { nearMatches, type FileEntry } from '../../../mapping';
import { MAX_LAT, MAX_LNG, parseCoordinate } from '../../events/parse-fix';
import { parseMappedTime } from '../../events/parse-mapped-time';
import { describeValue, isProblem, type Problem } from '../../events/problem';
import { isNoValue, type JsonObject } from '../../events/values';
import { columnsInPath, isExtra, MissingColumnError } from '../../records/headings';
import type { Reading } from '../../records/reading';
import { FieldRows } from '../../records/rows';
import { ALL_FIELDS, ENUM_WORDS, plainName, USUAL, USUAL_FIELDS, type Field } from './entity';

/** How a mapping names each field: by its path within the vehicle position. */
const NAMES = ALL_FIELDS.map(({ path }) => (path === 'id' ? 'entity_id' : path.replace(/^vehicle\./, '')));
const SLOTS = new Map([
  ...NAMES.map((name, slot) => [plainName(name), slot] as const),
  ...Object.entries({ time: USUAL.time, 'vehicle.timestamp': USUAL.time, lat: USUAL.lat, lng: USUAL.lng }),
]);
const SAMPLED_SLOTS = ALL_FIELDS.filter(({ type }) => type === 'text' || type === 'double').map(({ slot }) => slot);
const WORDS = ALL_FIELDS.map(({ path }) => ENUM_WORDS[path]);
/** In place of a slot: the first of the vehicle's id, its label and the entity's id. */
const BY_THE_RULE = -1;

export interface Positions {
  /** Those that must be decoded. */
  fields: readonly Field[];
  /** Adds an entity's fix to the batch, or says why it has none, and shows what it has. */
  add(values: unknown[]): { problem: Problem; shown: JsonObject } | null;
}

export function positionsOf(reading: Reading): Positions {
  const mapped = reading.entry && mappedPositions(reading, reading.entry);
  return mapped ?? { fields: USUAL_FIELDS, add: (values) => addByTheRule(reading, values) };
}

/** An entity as a sample shows it. */
export function recordOf(values: unknown[], reading: Reading): JsonObject {
  const record: JsonObject = { time: values[USUAL.time], lat: values[USUAL.lat], lng: values[USUAL.lng] };
  for (const slot of SAMPLED_SLOTS) record[NAMES[slot]!] = valueAt(values, slot, reading);
  return Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined));
}

function addByTheRule(reading: Reading, values: unknown[]): ReturnType<Positions['add']> {
  const vehicle = valueAt(values, BY_THE_RULE, reading);
  const [time, lat, lng] = [values[USUAL.time], values[USUAL.lat], values[USUAL.lng]];
  const problem = addFix(reading, vehicle, time, lat, lng);
  return problem && { problem, shown: { vehicle, time, lat, lng } };
}

function addFix(reading: Reading, name: unknown, time: unknown, latitude: unknown, longitude: unknown): Problem | null {
  const id = reading.readId(name, 'vehicle.vehicle.id');
  if (isProblem(id)) return id;
  const atMs = parseMappedTime(time, 'vehicle.timestamp', reading.times);
  if (isProblem(atMs)) return atMs;
  const lat = isNoValue(latitude) ? null : parseCoordinate(latitude, 'vehicle.position.latitude', MAX_LAT);
  if (isProblem(lat)) return lat;
  const lng = isNoValue(longitude) ? null : parseCoordinate(longitude, 'vehicle.position.longitude', MAX_LNG);
  if (isProblem(lng)) return lng;
  reading.batch.addUpdate(reading.organization, id, atMs, atMs, lat ?? NaN, lng ?? NaN);
  return null;
}

/** Null for an entry that changes nothing, or that was written for other files and merely matches snapshots too. */
function mappedPositions(reading: Reading, entry: FileEntry): Positions | null {
  const { time, lat, lng } = entry.fields;
  const names = (given: string[] | undefined, slot: number): boolean =>
    given?.length === 1 && SLOTS.get(plainName(given[0]!)) === slot;
  if (entry.under !== null || !names(time, USUAL.time) || !names(lat, USUAL.lat) || !names(lng, USUAL.lng)) return null;

  const rows = new FieldRows(reading, entry);
  const slots = rows.columns.map((column) => {
    const { name, key, isOptional } = column;
    const slot = SLOTS.get(plainName(name));
    if (slot === undefined && !isOptional && isMisspelt(name)) throw new MissingColumnError(column, NAMES);
    if (key !== 'fields.vehicle') return slot;
    // A folder such as vehicle=7 does not override the rule, as `path` and `values` do.
    if (plainName(name) === 'vehicle' && (!isOptional || columnsInPath(reading.path).has(name))) return BY_THE_RULE;
    // An entry that spells out where the position is may be for a table of the feed, and its snapshots keep the rule.
    return slot === USUAL.vehicleId && lat![0] !== 'lat' ? BY_THE_RULE : slot;
  });
  const vehicle = rows.columns.findIndex(({ key }) => key === 'fields.vehicle');
  if (slots[vehicle] === undefined && !rows.columns[vehicle]!.isOptional) return null;
  // Passed over, it would put every metre under the empty label, or leave the odometer unheard.
  const unknown = rows.columns.find((column, n) => isExtra(column) && slots[n] === undefined && !column.isOptional);
  if (unknown) throw new MissingColumnError(unknown, NAMES);
  if (slots[vehicle] === BY_THE_RULE && slots.length === 4) return null;
  return {
    fields: ALL_FIELDS,
    add(values) {
      const row = slots.map((slot) => (slot === undefined ? undefined : valueAt(values, slot, reading)));
      const problem = rows.add(row);
      return problem && { problem, shown: Object.fromEntries(rows.columns.map(({ name }, n) => [name, row[n]])) };
    },
  };
}

/** Taken for a field of other files, `vehicle.licence_plate` would be passed over without a word. */
function isMisspelt(name: string): boolean {
  const lastStep = (path: string): string => path.slice(path.lastIndexOf('.') + 1);
  return /^(?:vehicle|trip)\./i.test(name) && nearMatches(lastStep(name), NAMES.map(lastStep)).length > 0;
}

function valueAt(values: unknown[], slot: number, reading: Reading): unknown {
  const value = values[slot === BY_THE_RULE ? slotByTheRule(values, reading) : slot];
  if (typeof value === 'number') return WORDS[slot]?.[value] ?? value;
  return Buffer.isBuffer(value) ? reading.decode(value) : value;
}

/** An entity's id need only last for a trip, and a label may be the headsign. So it is noted where either stands in. */
function slotByTheRule(values: unknown[], reading: Reading): number {
  if (values[USUAL.vehicleId] !== undefined) return USUAL.vehicleId;
  const [slot, what] = values[USUAL.label] === undefined ? [USUAL.entityId, 'entity id'] : [USUAL.label, 'label'];
  if (values[slot] !== undefined && values[USUAL.lat]) {
    reading.notes.no_vehicle_ids ??= `${what} ${describeValue(valueAt(values, slot, reading))}`;
  }
  return slot;
}
