import { MAX_ID_LENGTH } from '../limits';
import { isAbsent } from './values';
import { badValue, missingField, type Problem } from './problem';

/** With the `u` flag a whole pair is one character, so only a lone surrogate matches. */
const LONE_SURROGATE = /[\ud800-\udfff]/u;

/** An id exactly as it was written: never trimmed, normalised or changed in its case. */
export function parseId(value: unknown, field: string): string | Problem {
  if (isAbsent(value)) return missingField(field);
  if (typeof value === 'number') {
    if (Number.isSafeInteger(value) && !Object.is(value, -0)) return String(value);
    return badValue('invalid_id', field, value, 'may have been rounded or respelled: put the id in quotes');
  }
  if (typeof value !== 'string') return badValue('invalid_id', field, value, 'is neither text nor a number');
  if (value === '') return { code: 'invalid_id', reason: `${field} is empty` };
  if (value.length > MAX_ID_LENGTH) {
    return badValue('invalid_id', field, value, `has ${value.length} characters; the limit is ${MAX_ID_LENGTH}`);
  }
  if (value.includes('\0')) return badValue('invalid_id', field, value, 'holds a NUL character');
  if (LONE_SURROGATE.test(value)) return badValue('invalid_id', field, value, 'holds half of a Unicode character');
  return value;
}
