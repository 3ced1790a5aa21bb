import { EVENT_PATHS } from '../../events/parse-event';

/** A field that the scanner keeps. It checks the syntax of all others, and keeps nothing of them. */
export interface Field {
  name: string;
  /** As reasons name it, such as `data.location.lat`. */
  path: string;
  /** How many members are wanted. */
  width: number;
  /** Whether an array here is a list of records. */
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
  return { name, path, width, member: (key) => members.find((member) => member.name === key) };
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

function cutsOf(path: string): number[] {
  return [...path.matchAll(/\./g)].map(({ index }) => index);
}
