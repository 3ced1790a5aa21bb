// The outline of a feed in protocol buffers. Every file's first bytes are tried against it, so it needs no library.
export const [VARINT, FIXED_64, BYTES, FIXED_32] = [0, 1, 2, 5];

export const tagOf = (field: number, wireType: number): number => (field << 3) | wireType;

/** By their numbers in gtfs-realtime.proto. */
export const FEED = { header: tagOf(1, BYTES), entity: tagOf(2, BYTES) };
const HEADER = { version: tagOf(1, BYTES), timestamp: tagOf(3, VARINT) };
const HEADER_TAGS = [HEADER.version, tagOf(2, VARINT), HEADER.timestamp, tagOf(4, BYTES)];
const ENTITY_TAGS = [tagOf(2, VARINT), ...[1, 3, 4, 5, 6, 7, 8].map((field) => tagOf(field, BYTES))];

export const FIRST_EXTENSION = 1000;
const LAST_EXTENSION = 9999;
/** As in `2.0`. The byte that gives so small a length is in no text. */
const MAX_VERSION_BYTES = 8;
const MAX_HEADER_BYTES = 64 * 1024;
/** A tag, and a length or a time. A field that begins this near the end of the bytes at hand may not be told. */
const MAX_FIELD_HEAD_BYTES = 8;

/** Where a field's value lies. It may end beyond the bytes at hand. */
interface WireField {
  tag: number;
  start: number;
  end: number;
}

/** Whether a file begins with a feed's header or with an entity. Writers may put a message's fields in any order. */
export function isSnapshot(head: Buffer): boolean {
  for (const { tag, start, end } of fieldsOf(head, 0, Infinity)) {
    if (isExtension(tag)) continue;
    if (tag === FEED.entity) return isEntity(head, start, end);
    if (tag !== FEED.header) return false;
    if (end > start) return isHeader(head, start, end);
  }
  return false;
}

function isHeader(head: Buffer, start: number, end: number): boolean {
  for (const field of fieldsOf(head, start, end)) {
    if (field.end > end || !(HEADER_TAGS.includes(field.tag) || isExtension(field.tag))) return false;
    if (field.tag === HEADER.timestamp) return true;
    if (field.tag === HEADER.version && field.end - field.start <= MAX_VERSION_BYTES) {
      return head.subarray(field.start, field.end).every((byte) => byte >= 0x20 && byte < 0x7f);
    }
    // A long extension may hide the version. Text after an empty line spells none with a length of two bytes.
    const isLong = field.end - field.start >= 0x80 && end - start <= MAX_HEADER_BYTES;
    if (isExtension(field.tag) && isLong && field.end + MAX_FIELD_HEAD_BYTES > head.length) return true;
  }
  return false;
}

/** No text begins with an entity's tag, but for UTF-16, which does not go on like this. */
function isEntity(head: Buffer, start: number, end: number): boolean {
  const fields = [...fieldsOf(head, start, end)];
  const lastEnd = fields.at(-1)?.end ?? Infinity;
  const isKnown = fields.every(({ tag }) => ENTITY_TAGS.includes(tag) || isExtension(tag));
  const isCutOff = end > head.length && lastEnd < end && lastEnd + MAX_FIELD_HEAD_BYTES > head.length;
  return isKnown && (lastEnd === end || isCutOff);
}

function isExtension(tag: number): boolean {
  return tag >= tagOf(FIRST_EXTENSION, 0) && tag <= tagOf(LAST_EXTENSION, 7);
}

/** Stops where the bytes end, or spell no field. */
function* fieldsOf(bytes: Buffer, from: number, to: number): Generator<WireField> {
  let at = from;
  function varint(): number {
    for (let value = 0, scale = 1; at < bytes.length && scale < 2 ** 70; scale *= 0x80) {
      value += (bytes[at]! & 0x7f) * scale;
      if (bytes[at++]! < 0x80) return value;
    }
    return NaN;
  }
  while (at < Math.min(to, bytes.length)) {
    const tag = varint();
    const wireType = tag % 8;
    const lengthBytes =
      wireType === VARINT ? 0 * varint() : wireType === BYTES ? varint() : { [FIXED_64]: 8, [FIXED_32]: 4 }[wireType];
    if (lengthBytes === undefined || Number.isNaN(lengthBytes)) return;
    yield { tag, start: at, end: (at += lengthBytes) };
  }
}
