import { isJsonObject } from '../../events/values';
import type { Sample } from '../format';
import { LF, OPEN_BRACE } from '../text/characters';
import { TextWindow } from '../text/text-window';
import { allFields } from './fields';
import { scanRecord } from './scan-record';

/** The objects at the start of a text, with all their fields. Of one that goes on beyond it, the part that is there. */
export function sampleJson(bytes: Buffer, maxRecords: number): Sample {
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
