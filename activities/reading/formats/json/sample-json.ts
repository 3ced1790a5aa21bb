import { NO_MAPPING } from '../../../mapping';
import { ByteReader } from '../../bytes/byte-reader';
import { isJsonObject, type JsonObject } from '../../events/values';
import { Reading } from '../../records/reading';
import { findUnder } from '../find-under';
import { flatten } from '../flatten';
import { SAMPLE_BYTES, type Sample } from '../format';
import { withParents, type Nested } from '../nested-rows';
import { LF, OPEN_BRACE, OPEN_BRACKET } from '../text/characters';
import { splitText } from '../text/split-text';
import { TextWindow } from '../text/text-window';
import { allFields, KEY, NO_FIELDS } from './fields';
import type { JsonRecords } from './json-records';
import { OPENS_ROW, OPENS_ROWS } from './patterns';
import { RecordSplitter } from './record-splitter';
import { scanRecord } from './scan-record';

/** How far a sample follows its first list, since the vehicle's id may come after that. */
const FIRST_LIST_BYTES = 64 * 1024 ** 2;

/** The records at the start of a text, with all their fields. With no `given` path to them, their shape tells it. */
export async function sampleJson(content: ByteReader, maxRecords: number, given?: string): Promise<Sample> {
  const top = outermostOf(await content.peek(SAMPLE_BYTES), maxRecords);
  const under = given ?? findUnder(top.records, unpack).join('.');
  if (under === '') return { ...top, records: top.records.map((record) => ({ ...record })) };
  return { under, ...(await recordsUnder(content, under, maxRecords)) };
}

/** The outermost objects, or lists of plain values. Of a large one that goes on beyond the bytes, the part that is there. */
function outermostOf(bytes: Buffer, maxRecords: number): Sample {
  const window = new TextWindow(bytes);
  const areLists = OPENS_ROWS.test(window.slice(0, 1024).replace(/^(?:\xef\xbb\xbf|\s)+/, ''));
  const opening = areLists ? OPEN_BRACKET : OPEN_BRACE;
  const sample: Sample = { records: [], notUtf8: false };
  for (let start = bytes.indexOf(opening); start >= 0 && sample.records.length < maxRecords;) {
    let next = start + 1;
    if (!areLists || window.matchesAt(OPENS_ROW, start)) {
      const { value, end, fault, notUtf8 } = scanRecord(window, start, bytes.length, allFields());
      const isWorthIt = !fault || sample.records.length === 0 || end - start > SAMPLE_BYTES / 2;
      if (value && isWorthIt) sample.records.push(value as JsonObject);
      sample.notUtf8 ||= notUtf8;
      next = fault ? bytes.indexOf(LF, end - 1) : end;
    }
    start = next < 0 ? -1 : bytes.indexOf(opening, Math.max(next, start + 1));
  }
  return sample;
}

function unpack(text: string): unknown {
  const bytes = Buffer.from(text.trim());
  const { value, fault } = scanRecord(new TextWindow(bytes), 0, bytes.length, allFields());
  return !fault && isJsonObject(value) ? value : undefined;
}

/** It goes the way that a run goes, so the two cannot differ on what the records are. */
async function recordsUnder(content: ByteReader, under: string, maxRecords: number): Promise<Sample> {
  const found: Nested[] = [];
  const hasKeys = under.split('.').at(-1) === '*';
  const records: JsonRecords = {
    fields: allFields(),
    mayBeLists: true,
    parentFields: allFields(),
    parentValues: (member) => [...flatten(member)].filter(([, value]) => !Array.isArray(value)),
    add(value, _text, place) {
      if (typeof value !== 'object' || value === null || found.length === maxRecords) return null;
      found.push({ own: { ...value, ...(hasKeys && { [KEY]: place!.key }) }, parent: place!.parent });
      if (found.length === maxRecords) records.fields = NO_FIELDS;
      return null;
    },
  };
  async function* enough(): AsyncGenerator<Buffer> {
    for (let bytes = 0; bytes < FIRST_LIST_BYTES;) {
      const chunk = await content.take(SAMPLE_BYTES / 4);
      if (chunk.length === 0 || (found.length === maxRecords && !found[0]!.parent?.isOpen)) return;
      bytes += chunk.length;
      yield chunk;
    }
  }
  const reading = new Reading(NO_MAPPING, '');
  const splitter = new RecordSplitter(reading, null, under, records);
  for await (const rejects of splitText(new ByteReader(enough()), splitter, reading)) void rejects;
  return { records: withParents(found), notUtf8: reading.notUtf8 };
}
