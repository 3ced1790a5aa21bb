import { Timestamp } from '../events/values';

const MAX_DEPTH = 6;
/** A longer list is a list of things, and not a pair of coordinates. */
const MAX_NAMED_ITEMS = 3;

/** A record's plain values, by their dotted paths. A long list is one value, and so are bytes. */
export function flatten(
  record: object,
  prefix = '',
  into = new Map<string, unknown>(),
  depth = 1,
): Map<string, unknown> {
  for (const [key, value] of Object.entries(record) as [string, unknown][]) {
    const isPlain = typeof value !== 'object' || value === null || value instanceof Timestamp;
    if (isPlain || value instanceof Uint8Array || isLongList(value)) into.set(prefix + key, value);
    else if (depth < MAX_DEPTH) flatten(value, `${prefix}${key}.`, into, depth + 1);
  }
  return into;
}

export function isLongList(value: unknown): boolean {
  return Array.isArray(value) && value.length > MAX_NAMED_ITEMS;
}
