import { Reader } from 'protobufjs/minimal';

/** The parts of a FeedEntity that matter. A field that is absent stays undefined, where proto2 would give 0. */
export interface Entity {
  id?: Buffer;
  isDeleted?: boolean;
  vehicle?: { id?: Buffer; label?: Buffer; timestamp?: number; lat?: number; lng?: number };
}

const tag = (field: number, wireType: number): number => (field << 3) | wireType;
const [VARINT, MESSAGE, FLOAT] = [0, 2, 5];

/** By their numbers in gtfs-realtime.proto. */
export const FEED = { header: tag(1, MESSAGE), entity: tag(2, MESSAGE) };
const HEADER = { timestamp: tag(3, VARINT) };
const ENTITY = { id: tag(1, MESSAGE), isDeleted: tag(2, VARINT), vehicle: tag(4, MESSAGE) };
const VEHICLE = { position: tag(2, MESSAGE), timestamp: tag(5, VARINT), descriptor: tag(8, MESSAGE) };
const POSITION = { lat: tag(1, FLOAT), lng: tag(2, FLOAT) };
const DESCRIPTOR = { id: tag(1, MESSAGE), label: tag(2, MESSAGE) };

/** Both decoders throw for bytes that are no message. */
export function decodeHeaderTime(bytes: Buffer): number | undefined {
  let timestamp: number | undefined;
  eachField(bytes, (found, reader) => found === HEADER.timestamp && (timestamp = readCount(reader)));
  return timestamp;
}

export function decodeEntity(bytes: Buffer): Entity {
  const entity: Entity = {};
  eachField(bytes, (found, reader) => {
    if (found === ENTITY.id) entity.id = readBytes(reader);
    else if (found === ENTITY.isDeleted) entity.isDeleted = reader.bool();
    else if (found === ENTITY.vehicle) decodeVehicle(readBytes(reader), (entity.vehicle ??= {}));
  });
  return entity;
}

function decodeVehicle(bytes: Buffer, vehicle: NonNullable<Entity['vehicle']>): void {
  eachField(bytes, (found, reader) => {
    if (found === VEHICLE.timestamp) vehicle.timestamp = readCount(reader);
    else if (found === VEHICLE.position) {
      eachField(readBytes(reader), (part, inner) => {
        if (part === POSITION.lat) vehicle.lat = inner.float();
        else if (part === POSITION.lng) vehicle.lng = inner.float();
      });
    } else if (found === VEHICLE.descriptor) {
      eachField(readBytes(reader), (part, inner) => {
        if (part === DESCRIPTOR.id) vehicle.id = readBytes(inner);
        else if (part === DESCRIPTOR.label) vehicle.label = readBytes(inner);
      });
    }
  });
}

/** A field that `read` leaves alone is skipped, so trip updates, alerts and extensions are never decoded. */
function eachField(bytes: Buffer, read: (tag: number, reader: Reader) => unknown): void {
  const reader = Reader.create(bytes);
  while (reader.pos < reader.len) {
    const found = reader.uint32();
    const start = reader.pos;
    if (found >>> 3 === 0) throw new Error('a field has the number 0');
    read(found, reader);
    if (reader.pos === start) reader.skipType(found & 7);
  }
}

function readBytes(reader: Reader): Buffer {
  const bytes = reader.bytes();
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes);
}

function readCount(reader: Reader): number {
  const count = reader.uint64() as number | { low: number; high: number };
  return typeof count === 'number' ? count : (count.high >>> 0) * 2 ** 32 + (count.low >>> 0);
}
