// JSON in every layout: events, records with other fields, and envelopes around either.
import type { Problem } from '../../events/problem';
import { SAMPLE_BYTES, type Format } from '../format';
import { splitText } from '../text/split-text';
import { RecordSplitter } from './record-splitter';
import { sampleJson } from './sample-json';

export { valueAt } from './fields';
export { addText, bareRecords } from './json-records';
export { findEvents, parseJson, RUN_INIT } from './other-form';

/** `notJson` is the reason for each line that is no JSON at all, where the file is known to be in another form. */
export function json(notJson: Problem | null = null): Format {
  return {
    name: 'JSON',
    read: ({ content }, reading) => splitText(content, new RecordSplitter(reading, notJson), reading),
    sample: async ({ content }, maxRecords) => sampleJson(await content.peek(SAMPLE_BYTES), maxRecords),
  };
}
