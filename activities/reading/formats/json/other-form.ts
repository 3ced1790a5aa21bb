import type { Problem } from '../../events/problem';
import { isJsonObject } from '../../events/values';
import { isEvent } from '../find-under';

export const RUN_INIT = 'run fleetmeter init to write a mapping for it';

const MAX_ENVELOPE_DEPTH = 3;
const ERROR_KEY =
  /^(errors?|error_?(code|message|description)|message|status(_?code)?|code|detail|title|type|success)$/i;

/** For an object that is no event: what it seems to be, if that says more than the `problem` does. */
export function explainOtherForm(text: string, problem: Problem): Problem | null {
  const record = parseJson(text);
  if (!isJsonObject(record)) return null;
  const under = findEvents(record);
  if (under !== null) {
    const reason = `${problem.reason}: the record looks like an envelope, with events under "${under}"; ${RUN_INIT}`;
    return { code: 'other_form', reason };
  }
  const keys = Object.keys(record);
  if (keys.length === 0 || 'on' in record || 'organization_id' in record) return null;
  if (keys.every((key) => ERROR_KEY.test(key))) {
    return { code: 'error_page', reason: "the record is a server's error message, saved in place of data" };
  }
  if (keys.length < 3 && !Object.values(record).some((value) => typeof value === 'object')) return null;
  return { code: 'other_form', reason: `${problem.reason}: the record has other fields than an event; ${RUN_INIT}` };
}

/** The dotted path at which an object holds an event, as an object or as text, or a list of events. */
export function findEvents(record: object, depth = 1): string | null {
  for (const [key, value] of Object.entries(record) as [string, unknown][]) {
    const item: unknown = Array.isArray(value) ? value[0] : value;
    const inner = typeof item === 'string' && item.trimStart().startsWith('{') ? parseJson(item) : item;
    if (!isJsonObject(inner)) continue;
    if (isEvent(inner)) return key;
    const deeper = inner === value && depth < MAX_ENVELOPE_DEPTH ? findEvents(inner, depth + 1) : null;
    if (deeper !== null) return `${key}.${deeper}`;
  }
  return null;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
