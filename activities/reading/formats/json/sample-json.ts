import { isJsonObject, type JsonObject } from '../../events/values';
import { findUnder } from '../find-under';
import { flatten } from '../flatten';
import { SAMPLE_BYTES, type Sample } from '../format';
import { CLOSE_BRACE, LF, OPEN_BRACE } from '../text/characters';
import { TextWindow } from '../text/text-window';
import { allFields } from './fields';
import { scanRecord } from './scan-record';

/** The records at the start of a text, with all their fields. */
export function sampleJson(bytes: Buffer, maxRecords: number): Sample {
  const whole = bytes.length < SAMPLE_BYTES ? bytes : bytes.subarray(0, bytes.lastIndexOf(CLOSE_BRACE) + 1);
  const top = topOf(whole, maxRecords);
  const steps = findUnder(top.records, unpack);
  if (steps.length === 0) return top;
  const records = top.records.flatMap((document) => recordsAt(document, steps, {})).slice(0, maxRecords);
  return { ...top, under: steps.join('.'), records };
}

/** The outermost objects. Of one that goes on beyond the bytes, the part that is there. */
function topOf(bytes: Buffer, maxRecords: number): Sample {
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

function unpack(text: string): unknown {
  const bytes = Buffer.from(text.trim());
  const { value, fault } = scanRecord(new TextWindow(bytes), 0, bytes.length, allFields());
  return !fault && isJsonObject(value) ? value : undefined;
}

function recordsAt(value: unknown, [step, ...rest]: string[], beside: JsonObject): JsonObject[] {
  const isRow = step === undefined && Array.isArray(value) && value.length > 0 && typeof value[0] !== 'object';
  if (Array.isArray(value) && !(isRow && !unpack(String(value[0])))) {
    return value.flatMap((item) => recordsAt(item, step === undefined ? [] : [step, ...rest], beside));
  }
  const object = typeof value === 'string' ? unpack(value) : value;
  if (typeof object !== 'object' || object === null) return [];
  if (step === undefined) return [{ ...object, ...beside }];
  const members = Object.entries(object) as [string, unknown][];
  const isWay = ([key, member]: [string, unknown]): boolean =>
    step === '*' ? typeof member === 'object' : key === step;
  const own = flatten(Object.fromEntries(members.filter((member) => !isWay(member))));
  const plain = [...own, ...Object.entries(beside)].filter(([, one]) => !Array.isArray(one));
  const outer = Object.fromEntries(plain.map(([name, one]) => [`../${name}`, one]));
  return members
    .filter(isWay)
    .flatMap(([$key, member]) => recordsAt(member, rest, step === '*' ? { ...outer, $key } : outer));
}
