import type { RejectCode } from './reject-codes';
import { storableText } from './storable-text';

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

/** A problem with a field's value, worded as `at is "soon", which is not a time`. */
export function badValue(code: RejectCode, field: string, value: unknown, fault: string): Problem {
  return { code, reason: `${field} is ${describeValue(value)}, which ${fault}` };
}

/** A value as a reason shows it: short, and with control characters escaped. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(storableText(value, MAX_SHOWN_LENGTH));
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
