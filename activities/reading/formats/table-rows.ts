import { EVENT_PATHS } from '../events/parse-event';
import { badValue, missingField } from '../events/problem';
import { isAbsent, type JsonObject } from '../events/values';
import type { Column } from '../records/headings';
import type { Reading } from '../records/reading';
import { FieldRows, type Rows } from '../records/rows';
import { addText, bareRecords } from './json';

const NEEDED_BY_EVENTS = ['event', 'on', 'at', 'data.id'];

/** What the rows of a table are. `under` may name a column of JSON text, or the group of columns that is the record. */
export function tableRows(reading: Reading, underIsGroup = false): Rows {
  const { entry } = reading;
  const under = entry?.under;
  if (under && !underIsGroup) return textRows(reading, under);
  const rows = entry && entry.holds !== 'events' ? new FieldRows(reading, entry) : eventRows(reading);
  if (!under) return rows;
  const columns = rows.columns.map((column) => ({ ...column, name: `${under}.${column.name}` }));
  return { columns, add: (values) => rows.add(values) };
}

function textRows(reading: Reading, under: string): Rows {
  const records = bareRecords(reading);
  return {
    columns: [{ name: under, key: 'under', kind: 'text' }],
    add([text]) {
      if (typeof text === 'string') return addText(reading, records, text, under);
      return isAbsent(text) ? missingField(under) : badValue('invalid_json', under, text, 'is not JSON text');
    },
  };
}

/** Events with a column for each field, as a warehouse writes them out. */
function eventRows(reading: Reading): Rows {
  const columns = EVENT_PATHS.map((name): Column => ({
    name,
    key: 'a field of "events"',
    kind: 'text',
    isOptional: !NEEDED_BY_EVENTS.includes(name),
  }));
  const keys = EVENT_PATHS.map((path) => path.split('.'));
  return {
    columns,
    add(values) {
      const location: JsonObject = {};
      const data: JsonObject = { location };
      const event: JsonObject = { data };
      keys.forEach((path, n) => ([event, data, location][path.length - 1]![path.at(-1)!] = values[n]));
      return reading.addEvent(event);
    },
  };
}
