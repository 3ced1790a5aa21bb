import { Reader } from 'protobufjs/minimal';
import type { Field, FieldType } from './entity';
import { BYTES, FIXED_32, FIXED_64, tagOf, VARINT } from './wire';

/** What to do with each tag of a message. Any other is skipped, so trip updates and alerts are never decoded. */
type Plan = (Field | Plan | undefined)[];

const WIRE_TYPES: Record<FieldType, number> = { text: BYTES, count: VARINT, float: FIXED_32, double: FIXED_64 };
const HEADER = planOf([{ path: 'timestamp', numbers: [3], type: 'count', slot: 0 }]);
const VEHICLE_POSITION = tagOf(4, BYTES);

export function planOf(fields: readonly Field[]): Plan {
  const top: Plan = [];
  for (const field of fields) {
    let plan = top;
    for (const number of field.numbers.slice(0, -1)) plan = (plan[tagOf(number, BYTES)] ??= []) as Plan;
    plan[tagOf(field.numbers.at(-1)!, WIRE_TYPES[field.type])] = field;
  }
  return top;
}

/** Both decoders throw for bytes that are no message. */
export function decodeHeaderTime(bytes: Buffer): unknown {
  const values: unknown[] = [];
  decode(Reader.create(bytes), bytes.length, HEADER, values);
  return values[0];
}

/** Null for an entity with no vehicle position. */
export function decodeEntity(bytes: Buffer, plan: Plan, slots: number): unknown[] | null {
  const values = new Array<unknown>(slots);
  return decode(Reader.create(bytes), bytes.length, plan, values) ? values : null;
}

/** Says whether the message has the field that an entity has for its vehicle position. */
function decode(reader: Reader, end: number, plan: Plan, values: unknown[]): boolean {
  let hasPosition = false;
  while (reader.pos < end) {
    const tag = reader.uint32();
    const step = plan[tag];
    hasPosition ||= tag === VEHICLE_POSITION;
    if (tag >>> 3 === 0) throw new Error('a field has the number 0');
    if (!step) reader.skipType(tag & 7);
    else if (Array.isArray(step)) decode(reader, reader.uint32() + reader.pos, step, values);
    else values[step.slot] = readValue(reader, step.type);
  }
  if (reader.pos > end) throw new Error('a field is longer than its message');
  return hasPosition;
}

function readValue(reader: Reader, type: FieldType): unknown {
  if (type === 'float') return reader.float();
  if (type === 'double') return reader.double();
  if (type === 'text') {
    const bytes = reader.bytes();
    return bytes.length === 0 ? undefined : Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes);
  }
  const count = reader.uint64() as number | { low: number; high: number };
  return typeof count === 'number' ? count : (count.high >>> 0) * 2 ** 32 + (count.low >>> 0);
}
