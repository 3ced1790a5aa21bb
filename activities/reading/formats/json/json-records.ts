import { badValue, givenTwice, missingField, notAnObject, type Problem } from '../../events/problem';
import { isAbsent, isJsonObject, type JsonObject } from '../../events/values';
import type { Reading } from '../../records/reading';
import { FieldRows, type Rows } from '../../records/rows';
import { findMisnamed } from '../find-misnamed';
import { NestedRows, reachesParent, type Parent } from '../nested-rows';
import { TextWindow } from '../text/text-window';
import { beginsWithNumber, envelopeOf, EVENT_FIELDS, fieldsAt, KEY, valueAt, type Field } from './fields';
import { explainOtherForm } from './other-form';
import { scanRecord, type Scan } from './scan-record';

const KEY_WITH_VALUE = /"([^"\\]{1,80})\\?"\s*:\s*(\\?"[^"\\]|[-\d[])/g;
const POINT_PARTS = ['0', '1', 'coordinates.0', 'coordinates.1'];

/** Where in its document a record stands. */
export interface Place {
  parent: Parent | null;
  key: string | undefined;
  line: () => number;
}

/** What the objects of a file are: events, mapped records, or envelopes around either. */
export interface JsonRecords {
  fields: Field;
  /** Adds an object's events to the batch, or says why it has none. Its `text` is asked for only where in doubt. */
  add(value: unknown, text: () => string, place?: Place): Problem | null;
  /** Whether a list of plain values is a record too. */
  mayBeLists?: boolean;
  /** Where the records need values of their parents: those that wait, what to scan, and what to keep of a member. */
  nested?: NestedRows;
  parentFields?: Field;
  parentValues?(member: JsonObject): [path: string, value: unknown][];
}

/** The records themselves, with no envelope. */
export function bareRecords(reading: Reading): JsonRecords {
  const { entry } = reading;
  if (entry && entry.holds !== 'events') return mappedRecords(reading, new FieldRows(reading, entry, true));
  return {
    fields: EVENT_FIELDS,
    add(value, text) {
      const problem = reading.addEvent(value);
      const isUnknown = problem !== null && isJsonObject(value) && (isAbsent(value.on) || isAbsent(value.event));
      return (isUnknown && explainOtherForm(text(), problem)) || problem;
    },
  };
}

export function envelopes(reading: Reading, under: string, records: JsonRecords): JsonRecords {
  return {
    fields: envelopeOf(under, records.fields),
    add(value, text) {
      if (!isJsonObject(value)) return notAnObject(value);
      const inner = valueAt(value, under);
      if (isAbsent(inner)) return missingField(under);
      return typeof inner === 'string' ? addText(reading, records, inner, under) : records.add(inner, text);
    },
  };
}

/** Adds the record that a field holds as JSON text. */
export function addText(
  reading: Reading,
  records: JsonRecords,
  text: string,
  field: string,
  place?: Place,
): Problem | null {
  const bytes = Buffer.from(text.trim());
  const scan = scanRecord(new TextWindow(bytes), 0, reading.maxRecordBytes, records.fields);
  if (scan.fault || scan.end < bytes.length) return badValue('invalid_json', field, text, 'is not one JSON object');
  return conflictIn(scan) ?? records.add(scan.value, () => text, place);
}

export function conflictIn({ conflict }: Scan): Problem | null {
  return conflict ? givenTwice(conflict) : null;
}

function mappedRecords(reading: Reading, rows: Rows): JsonRecords {
  const { columns } = rows;
  const own = columns.map(({ name }) => name).filter((name) => !reachesParent(name));
  const nested = own.length < columns.length ? new NestedRows(reading, rows) : undefined;
  const keyAt = columns.findIndex(({ name }) => name === KEY);
  const pointAt = columns.findIndex(({ kind }) => kind === 'point');
  const pointPaths = pointAt < 0 ? [] : POINT_PARTS.map((part) => `${columns[pointAt]!.name}.${part}`);
  const mayBeLists = own.some(beginsWithNumber);
  return {
    fields: fieldsAt([...own, ...pointPaths]),
    mayBeLists,
    nested,
    parentFields: nested && fieldsAt(nested.paths),
    parentValues: (member) =>
      nested!.paths
        .map((path): [string, unknown] => [path, valueAt(member, path)])
        .filter(([, one]) => one !== undefined),
    add(value, text, place) {
      if (!isJsonObject(value) && !(mayBeLists && Array.isArray(value))) return notAnObject(value);
      const values = columns.map(({ name }) => valueAt(value, name));
      if (keyAt >= 0) values[keyAt] ??= place?.key;
      if (pointAt >= 0) values[pointAt] = spellPoint(values[pointAt]);
      const misnamed = values.includes(undefined) ? findMisnamed(columns, values, () => keysIn(text())) : null;
      return misnamed ?? (nested && place ? nested.add(values, place.parent, place.line) : rows.add(values));
    },
  };
}

/** A pair of numbers or a GeoJSON geometry, as the text that a table would have for it. */
function spellPoint(value: unknown): unknown {
  const numbers = isJsonObject(value) ? value.coordinates : value;
  if (!Array.isArray(numbers) || numbers.some((one) => typeof one === 'object' && one !== null)) return value;
  if (numbers.every((one) => one === null)) return null;
  return numbers === value ? `[${numbers.join(', ')}]` : `POINT(${numbers.join(' ')})`;
}

function keysIn(text: string): string[] {
  return [...text.matchAll(KEY_WITH_VALUE)].map((match) => match[1]!);
}
