import { MAX_TIME_MS, MIN_TIME_MS } from '../../time';
import { isAbsent, parseDecimal, Timestamp } from './values';
import { parseIsoTime } from './parse-iso-time';
import { badValue, missingField, type Problem } from './problem';

const ADVICE = 'write it as 2019-06-01T18:17:10Z';
const COMPACT_DATE = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:(?:[01]\d|2[0-3])(?:[0-5]\d){1,2})?$/;
const YEAR_LAST = /^\d\d?([-/.])\d\d?\1(?:\d\d){1,2}(?!\d)/;
const ZONE_NAME = / ?(?![AP]M)[A-Z]{2,5}$/;

/** A time in whole milliseconds since 1970, from ISO 8601, epoch seconds or milliseconds, or a typed timestamp. */
export function parseTime(value: unknown, field: string): number | Problem {
  if (isAbsent(value)) return missingField(field);
  if (typeof value !== 'string' && typeof value !== 'number') {
    if (value instanceof Timestamp) return checkTime(value.ms, value, field);
    return badValue('invalid_time', field, value, `is not a time: ${ADVICE}`);
  }
  const text = String(value).trim();
  const epoch = parseDecimal(text);
  if (!Number.isNaN(epoch)) return epochToMs(epoch) ?? whyNoEpoch(epoch, value, field);

  const time = parseIsoTime(text);
  return time ? checkTime(time.timeMs, value, field) : whyNoTime(text, field);
}

/** A time that every engine can store, or why `value` gave none. */
export function checkTime(timeMs: number, value: unknown, field: string): number | Problem {
  if (Number.isNaN(timeMs)) return badValue('invalid_time', field, value, 'is a date or time that does not exist');
  if (timeMs < MIN_TIME_MS || timeMs > MAX_TIME_MS) {
    return badValue('invalid_time', field, value, 'is outside the years 1000 to 9999');
  }
  return timeMs;
}

/** The size of the number tells its unit: each is taken for the years 1973 to 2286, where the two cannot be confused. */
export function epochToMs(epoch: number): number | null {
  if (epoch === 0) return 0;
  // Rounding to the microsecond first undoes the error of a binary fraction, as in 1559390400.1009998.
  if (epoch >= 1e8 && epoch < 1e10) return Math.floor(Math.round(epoch * 1e6) / 1000);
  if (epoch >= 1e12 && epoch < 1e13) return Math.floor(epoch);
  return epoch >= 1e11 && epoch < 1e12 && !looksLikeDate(epoch) ? Math.floor(epoch) : null;
}

function looksLikeDate(epoch: number): boolean {
  return COMPACT_DATE.test(String(Math.floor(epoch)));
}

function whyNoEpoch(epoch: number, value: unknown, field: string): Problem {
  if (looksLikeDate(epoch)) {
    return badValue('ambiguous_time', field, value, `could be a date or a count since 1970: ${ADVICE}`);
  }
  if (epoch >= 1e13) {
    return badValue('invalid_time', field, value, `is too large for seconds or milliseconds since 1970: ${ADVICE}`);
  }
  return badValue('ambiguous_time', field, value, `could count seconds, milliseconds or days: ${ADVICE}`);
}

export function whyNoTime(text: string, field: string): Problem {
  if (YEAR_LAST.test(text)) return unknownOrder(text, field, ADVICE);
  if (parseIsoTime(text.replace(ZONE_NAME, '')) !== null) return byAbbreviation(text, field);
  return badValue('invalid_time', field, text, `is neither ISO 8601 nor a count since 1970: ${ADVICE}`);
}

export function unknownOrder(text: string, field: string, advice: string): Problem {
  return badValue('ambiguous_time', field, text, `does not say whether the day or the month comes first: ${advice}`);
}

export function byAbbreviation(text: string, field: string): Problem {
  return badValue('ambiguous_time', field, text, 'gives its zone by an abbreviation: use an offset, such as +02:00');
}
