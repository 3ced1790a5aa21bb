// JSON in every layout: events, records with other fields, and envelopes around either.
import type { Problem } from '../../events/problem';
import { isJsonObject } from '../../events/values';
import { SAMPLE_BYTES, type Format, type Sample } from '../format';
import { LF, OPEN_BRACE } from '../text/characters';
import { splitText } from '../text/split-text';
import { TextWindow } from '../text/text-window';
import { allFields } from './fields';
import { RecordSplitter } from './record-splitter';
import { scanRecord } from './scan-record';

export { valueAt } from './fields';
export { addText, bareRecords } from './json-records';
export { findEvents, isEvent, parseJson, RUN_INIT } from './other-form';

/** `notJson` is the reason for each line that is no JSON at all, where the file is known to be in another form. */
export function json(notJson: Problem | null = null): Format {
  return {
    name: 'JSON',
    read: ({ content }, reading) => splitText(content, new RecordSplitter(reading, notJson), reading),
    sample: async ({ content }, maxRecords) => sampleJson(await content.peek(SAMPLE_BYTES), maxRecords),
  };
}

/** The objects at the start of a text, with all their fields. Of one that goes on beyond it, the part that is there. */
function sampleJson(bytes: Buffer, maxRecords: number): Sample {
  const window = new TextWindow(bytes);
  const sample: Sample = { records: [], notUtf8: false };
  for (let start = bytes.indexOf(OPEN_BRACE); start >= 0 && sample.records.length < maxRecords;) {
    const { value, end, fault, notUtf8 } = scanRecord(window, start, bytes.length, allFields());
    if (isJsonObject(value) && (!fault || sample.records.length === 0)) sample.records.push(value);
    sample.notUtf8 ||= notUtf8;
    const next = fault ? bytes.indexOf(LF, end - 1) : end;
    start = next < 0 ? -1 : bytes.indexOf(OPEN_BRACE, Math.max(next, start + 1));
  }
  return sample;
}
