import { Reader } from 'protobufjs/minimal';
import { messageOf } from '../../../errors';
import type { ByteReader } from '../../bytes/byte-reader';
import { decodeEntity, decodeHeaderTime, planOf } from './decode-protobuf';
import { broken, CORRUPT, CUT_OFF, tooLarge, type Field, type Part } from './entity';
import { BYTES, FEED, FIRST_EXTENSION } from './wire';

/** Two varints: a field's tag and its length. */
const FIELD_HEAD_BYTES = 20;
const SHOWN_BYTES = 60;

/** Cuts a snapshot entity by entity, so that one which is cut off gives those before the cut, and a reject. */
export async function* splitProtobuf(
  content: ByteReader,
  fields: readonly Field[],
  maxBytes: number,
): AsyncGenerator<Part[], void, void> {
  const plan = planOf(fields);
  const parts: Part[] = [];
  let entities = 0;

  function add(tag: number, bytes: Buffer): void {
    try {
      if (tag === FEED.header) parts.push({ kind: 'header', time: decodeHeaderTime(bytes) });
      if (tag !== FEED.entity) return;
      entities++;
      const values = decodeEntity(bytes, plan, fields.length);
      if (values) parts.push({ kind: 'entity', number: entities, values });
    } catch (error) {
      if (tag === FEED.header) parts.push({ kind: 'header', time: undefined });
      const reason = `the snapshot's ${tag === FEED.header ? 'header' : 'entity'} is corrupt (${messageOf(error)})`;
      parts.push(broken(Math.max(entities, 1), reason, shown(bytes)));
    }
  }

  function endWith(fault: string, rest: Buffer): Part[] {
    return [...parts, broken(entities + 1, `the snapshot ${fault}`, shown(rest)), { kind: 'end', isWhole: false }];
  }

  const reachBytes = maxBytes + FIELD_HEAD_BYTES;
  let bytes = await content.peek(2 * reachBytes);
  if (bytes.length === 0) return yield endWith('is empty: its download may have failed', bytes);
  while (bytes.length > 0) {
    const stop = bytes.length < 2 * reachBytes ? bytes.length : reachBytes;
    const reader = Reader.create(bytes);
    while (reader.pos < stop) {
      const start = reader.pos;
      const field = nextField(reader);
      if (!field) return yield endWith(bytes.length - start < 4 ? CUT_OFF : CORRUPT, bytes.subarray(start));
      if (field.lengthBytes > maxBytes) {
        const rest = bytes.subarray(start);
        if (!(await content.skip(reader.pos + field.lengthBytes))) return yield endWith(CUT_OFF, rest);
        if (field.tag === FEED.entity) parts.push(tooLarge(++entities, field.lengthBytes, maxBytes, shown(rest)));
        reader.pos = 0;
        break;
      }
      if (reader.pos + field.lengthBytes > bytes.length) return yield endWith(CUT_OFF, bytes.subarray(start));
      add(field.tag, bytes.subarray(reader.pos, (reader.pos += field.lengthBytes)));
    }
    yield parts.splice(0);
    await content.skip(reader.pos);
    bytes = await content.peek(2 * reachBytes);
  }
  yield [{ kind: 'end', isWhole: true }];
}

/** Moves to the body of the next field. Null where no field begins. */
function nextField(reader: Reader): { tag: number; lengthBytes: number } | null {
  try {
    const tag = reader.uint32();
    // Beside the header and the entities, a feed has only extensions.
    if (tag !== FEED.header && tag !== FEED.entity && tag >>> 3 < FIRST_EXTENSION) return null;
    if ((tag & 7) === BYTES) return { tag, lengthBytes: reader.uint32() };
    reader.skipType(tag & 7);
    return { tag, lengthBytes: 0 };
  } catch {
    return null;
  }
}

function shown(bytes: Buffer): string {
  return bytes.length === 0
    ? '(no bytes)'
    : `bytes ${bytes.toString('hex', 0, SHOWN_BYTES)}${bytes.length > SHOWN_BYTES ? '…' : ''}`;
}
