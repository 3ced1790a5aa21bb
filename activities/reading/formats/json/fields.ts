import { EVENT_PATHS } from '../../events/parse-event';

/** The name by which `fields` reaches the key at which an object stands, where `under` has `*` for it. */
export const KEY = '$key';

/** A field that the scanner keeps. It checks the syntax of all others, and keeps nothing of them. */
export interface Field {
  name: string;
  /** As reasons name it, such as `data.location.lat`. */
  path: string;
  /** How many members are wanted. */
  width: number;
  /** Whether an array here holds the records, itself or further in. The scan stops at it. */
  holdsRecords?: boolean;
  member(name: string): Field | undefined;
}

/** A record with these dotted paths. A dot may also be part of a key, as flattening tools write it. */
export function fieldsAt(paths: readonly string[], name = '', path = '', leaf?: Field): Field {
  const heads = new Set(paths.flatMap((one) => [...cutsOf(one).map((cut) => one.slice(0, cut)), one]));
  const members = [...heads].map((head): Field => {
    const inner = path ? `${path}.${head}` : head;
    if (leaf && paths.includes(head)) return { ...leaf, name: head, path: inner, holdsRecords: true };
    const rests = paths.filter((one) => one.startsWith(`${head}.`)).map((one) => one.slice(head.length + 1));
    return fieldsAt(rests, head, inner, leaf);
  });
  const width = new Set(paths.map((one) => one.split('.')[0])).size;
  const holdsRecords = leaf !== undefined && path !== '' && !paths.some(beginsWithNumber);
  return { name, path, width, holdsRecords, member: (key) => members.find((member) => member.name === key) };
}

export const NO_FIELDS = fieldsAt([]);

/** Whether a path begins with an item of a list. */
export function beginsWithNumber(path: string): boolean {
  return /^\d+(?:\.|$)/.test(path);
}

/** What is left of a dotted path after a key, or null if it does not begin so. */
export function wayBeyond(way: string, key: string): string | null {
  return way === key || (way[key.length] === '.' && way.startsWith(key)) ? way.slice(key.length + 1) : null;
}

/** An envelope that has records with these fields at the path `under`. */
export function envelopeOf(under: string, fields: Field): Field {
  return fieldsAt([under], '', '', fields);
}

/** An event's keys are never dotted. */
function eventFields(paths: readonly string[], name = '', path = ''): Field {
  const members = [...new Set(paths.map((one) => one.split('.')[0]!))].map((head) => {
    const rests = paths.filter((one) => one.startsWith(`${head}.`)).map((one) => one.slice(head.length + 1));
    return eventFields(rests, head, path ? `${path}.${head}` : head);
  });
  return { name, path, width: members.length, member: (key) => members.find((member) => member.name === key) };
}

export const EVENT_FIELDS = eventFields(EVENT_PATHS);

/** Keeps every field, for a look at records whose shape is not known. */
export function allFields(name = ''): Field {
  return { name, path: name, width: Infinity, member: (key) => (key === '__proto__' ? undefined : allFields(key)) };
}

/** What a record has at a dotted path, or undefined where it has not even a null. */
export function valueAt(record: unknown, path: string): unknown {
  if (typeof record !== 'object' || record === null) return record === null ? null : undefined;
  const own = (key: string): unknown =>
    Object.hasOwn(record, key) ? (record as Record<string, unknown>)[key] : undefined;
  let value = own(path);
  for (let cut = path.indexOf('.'); value === undefined && cut >= 0; cut = path.indexOf('.', cut + 1)) {
    value = valueAt(own(path.slice(0, cut)), path.slice(cut + 1));
  }
  return value;
}

/** Whether the way of an `under` is there, at least as far as a null or an empty list. */
export function leadsAnywhere(value: unknown, way: string): boolean {
  if (way === '' || value === null) return true;
  if (typeof value !== 'object') return false;
  if (Array.isArray(value) && !beginsWithNumber(way)) {
    return value.length === 0 || value.some((item) => leadsAnywhere(item, way));
  }
  const members = Object.entries(value);
  if (members.length === 0) return Array.isArray(value) || wayBeyond(way, '*') !== null;
  return members.some(([key, member]) => {
    const rest = wayBeyond(way, key) ?? (typeof member === 'object' ? wayBeyond(way, '*') : null);
    return rest !== null && leadsAnywhere(member, rest);
  });
}

function cutsOf(path: string): number[] {
  return [...path.matchAll(/\./g)].map(({ index }) => index);
}
