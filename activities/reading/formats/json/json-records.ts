import { badValue, missingField, notAnObject, type Problem } from '../../events/problem';
import { isAbsent, isJsonObject } from '../../events/values';
import { normaliseHeading } from '../../records/headings';
import type { Reading } from '../../records/reading';
import { FieldRows, type Rows } from '../../records/rows';
import { TextWindow } from '../text/text-window';
import { envelopeOf, EVENT_FIELDS, fieldsAt, valueAt, type Field } from './fields';
import { explainOtherForm } from './other-form';
import { scanRecord, type Scan } from './scan-record';

/** What the objects of a file are: events, mapped records, or envelopes around either. */
export interface JsonRecords {
  fields: Field;
  /** Adds an object's events to the batch, or says why it has none. Its `text` is asked for only where in doubt. */
  add(value: unknown, text: () => string): Problem | null;
}

/** The records themselves, with no envelope. */
export function bareRecords(reading: Reading): JsonRecords {
  const { entry } = reading;
  if (entry && entry.holds !== 'events') return mappedRecords(new FieldRows(reading, entry, true));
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
export function addText(reading: Reading, records: JsonRecords, text: string, field: string): Problem | null {
  const bytes = Buffer.from(text.trim());
  const scan = scanRecord(new TextWindow(bytes), 0, reading.maxRecordBytes, records.fields);
  if (scan.fault || scan.end < bytes.length) return badValue('invalid_json', field, text, 'is not one JSON object');
  return conflictIn(scan) ?? records.add(scan.value, () => text);
}

export function conflictIn({ conflict }: Scan): Problem | null {
  return conflict ? { code: 'duplicate_key', reason: `${conflict} is given twice, with different values` } : null;
}

function mappedRecords(rows: Rows): JsonRecords {
  const { columns } = rows;
  return {
    fields: fieldsAt(columns.map(({ name }) => name)),
    add(value, text) {
      if (!isJsonObject(value)) return notAnObject(value);
      const values = columns.map(({ name }) => valueAt(value, name));
      return (values.includes(undefined) ? findMisnamed(rows, values, text()) : null) ?? rows.add(values);
    },
  };
}

const KEY_WITH_VALUE = /"([^"\\]{1,80})\\?"\s*:\s*(\\?"[^"\\]|[-\d[])/g;
const COORDINATE_KEY = /(?:^|[._ ]|gps)(?:lat|latitude|lng|lon|longitude|coordinates)(?:_?(?:deg|degrees|e\d))?$/;

/**
 * Writers leave out what they do not have, so a field that is absent is null. But if its value stands under another
 * name, the file would lose every fix, or never end a break, without a word.
 */
function findMisnamed({ columns }: Rows, values: readonly unknown[], text: string): Problem | null {
  const keys = [...text.matchAll(KEY_WITH_VALUE)].map((match) => match[1]!);
  const mapped = columns.filter((_, n) => values[n] !== undefined).flatMap(({ name }) => [name, ...name.split('.')]);
  for (const [n, { name, kind }] of columns.entries()) {
    if (values[n] !== undefined) continue;
    const lastKey = normaliseHeading(name.split('.').at(-1)!);
    const isIt = (key: string): boolean => key === lastKey || (kind === 'degrees' && COORDINATE_KEY.test(key));
    const other = keys.find((key) => !mapped.includes(key) && isIt(normaliseHeading(key)));
    if (other === undefined) continue;
    return { code: 'missing_field', reason: `${name} is missing, but the record has "${other}": check the mapping` };
  }
  return null;
}
