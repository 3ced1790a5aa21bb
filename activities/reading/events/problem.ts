import { MAX_NESTING } from '../limits';
import { Timestamp } from './values';

/** Why a record, or one value in it, cannot be used. Returned, not thrown: a file may hold millions. */
export interface Problem {
  code: RejectCode;
  reason: string;
}

const MAX_SHOWN_LENGTH = 60;

export function isProblem(result: unknown): result is Problem {
  return typeof result === 'object' && result !== null && 'code' in result;
}

export function missingField(field: string): Problem {
  return { code: 'missing_field', reason: `${field} is missing` };
}

export function notAnObject(value: unknown): Problem {
  return { code: 'not_an_object', reason: `the record is ${describeValue(value)}, not a JSON object` };
}

export function givenTwice(field: string): Problem {
  return { code: 'duplicate_key', reason: `${field} is given twice, with different values` };
}

export function tooLarge(maxBytes: number): Problem {
  return {
    code: 'too_large',
    reason: `the record has more than the limit of ${maxBytes.toLocaleString('en-US')} bytes`,
  };
}

export function tooDeep(what: string): Problem {
  return { code: 'too_deep', reason: `${what} nests more than ${MAX_NESTING} levels deep` };
}

export function reversedSpan(what: 'period' | 'break', startMs: number, finishMs: number): Problem {
  const [start, finish] = [new Date(startMs).toISOString(), new Date(finishMs).toISOString()];
  return { code: `invalid_${what}`, reason: `the ${what} finishes at ${finish}, before it starts at ${start}` };
}

/** A problem with a field's value, worded as `at is "soon", which is not a time`. */
export function badValue(code: RejectCode, field: string, value: unknown, fault: string): Problem {
  return { code, reason: `${field} is ${describeValue(value)}, which ${fault}` };
}

/** A value as a reason shows it: short, and with control characters escaped. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(storableText(value, MAX_SHOWN_LENGTH));
  if (value instanceof Timestamp) return value.toString();
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** Every kind of fault in a record, with the words under which summaries group it. */
export const REJECT_LABELS = {
  invalid_json: 'broken or cut-off JSON',
  invalid_xml: 'broken or cut-off XML',
  not_an_object: 'not a JSON object',
  too_large: 'record too large',
  too_deep: 'record nested too deeply',
  duplicate_key: 'field given twice with different values',
  missing_field: 'required field missing',
  unknown_event: 'unknown event',
  invalid_id: 'unusable id',
  invalid_time: 'invalid time',
  ambiguous_time: 'ambiguous time',
  invalid_location: 'invalid location',
  invalid_period: 'period finishes before it starts',
  invalid_break: 'break finishes before it starts',
  invalid_row: 'broken or cut-off row',
  invalid_text: 'text not in the given encoding',
  broken_snapshot: 'broken or cut-off snapshot',
  error_page: 'error page in place of data',
  other_form: 'in another form, which needs a mapping',
  unread_form: 'in a form that is not read',
} as const satisfies Record<string, string>;

export type RejectCode = keyof typeof REJECT_LABELS;

/**
 * Text that every engine stores as it is: well formed, with no NUL, and cut to `maxLength` with an ellipsis.
 * It is a copy, so keeping it does not keep alive the larger string from which it was sliced.
 */
export function storableText(text: string, maxLength: number): string {
  const cut = text.length > maxLength ? `${text.slice(0, maxLength - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
  // Encoding turns a lone surrogate into U+FFFD.
  return Buffer.from(cut.replaceAll('\0', '␀')).toString();
}
