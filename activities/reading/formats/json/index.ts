// JSON in every layout: events, records with other fields, and envelopes around either.
import type { Problem } from '../../events/problem';
import type { Format } from '../format';
import { splitText } from '../text/split-text';
import { TextWindow } from '../text/text-window';
import { NO_FIELDS } from './fields';
import { OPENS_ROWS } from './patterns';
import { RecordSplitter } from './record-splitter';
import { sampleJson } from './sample-json';
import { scanRecord } from './scan-record';

export { leadsAnywhere, valueAt } from './fields';
export { addText, bareRecords } from './json-records';
export { parseJson, RUN_INIT } from './other-form';

/** `notJson` is the reason for each line that is no JSON at all, where the file is known to be in another form. */
export function json(notJson: Problem | null = null): Format {
  return {
    name: 'JSON',
    read: ({ content }, reading) => splitText(content, new RecordSplitter(reading, notJson), reading),
    sample: ({ content }, maxRecords, under) => sampleJson(content, maxRecords, under),
  };
}

/** Whether a text begins with an object, or with a list that is empty or has objects. */
export function opensObjects(text: string): boolean {
  return /^(?:\{|\[[\s[]*(?:[{\]]|$))/.test(text);
}

/** Whether it begins with lists of plain values, and not as a table's `[412],...` or a log's `[12:30] ...` does. */
export function opensRows(text: string): boolean {
  if (!OPENS_ROWS.test(text)) return false;
  const start = /^(?:\[\s*)+(?=\[)/.exec(text)?.[0].length ?? 0;
  const { end, fault } = scanRecord(new TextWindow(Buffer.from(text, 'latin1')), start, text.length, NO_FIELDS);
  return (fault === null || end === text.length) && /^(?:\s*(?:[[\]]|,\s*\[|$))/.test(text.slice(end));
}
