import { Reader } from 'protobufjs/minimal';
import { messageOf } from '../../../errors';
import type { ByteReader } from '../../bytes/byte-reader';
import { MAX_LAT, MAX_LNG, parseCoordinate } from '../../events/parse-fix';
import { parseMappedTime } from '../../events/parse-mapped-time';
import { isProblem, type Problem } from '../../events/problem';
import { isNoValue } from '../../events/values';
import type { Reading } from '../../records/reading';
import type { RecordBatch } from '../../records/record-batch';
import { decodeEntity, decodeHeaderTime, FEED, type Entity } from './decode-entity';

/** Two varints: a field's tag and its length. */
const FIELD_HEAD_BYTES = 20;
const SHOWN_BYTES = 60;

/**
 * Reads a snapshot entity by entity, so that one which is cut off gives those before the cut, and a reject. A broken
 * snapshot can never be fetched again, so it must not fail every night. A reject's line is the number of its entity.
 */
export async function* readSnapshot(content: ByteReader, reading: Reading): AsyncGenerator<RecordBatch> {
  const snapshot = new Snapshot(reading);
  const reachBytes = reading.maxRecordBytes + FIELD_HEAD_BYTES;
  let bytes = await content.peek(2 * reachBytes);
  if (bytes.length === 0) return snapshot.rejectRest('is empty: its download may have failed', bytes);
  while (bytes.length > 0) {
    const stop = bytes.length < 2 * reachBytes ? bytes.length : reachBytes;
    const reader = Reader.create(bytes);
    while (reader.pos < stop) {
      const rest = bytes.subarray(reader.pos);
      const field = nextField(reader);
      if (!field) return snapshot.rejectRest(rest.length < 4 ? CUT_OFF : 'is corrupt from here on', rest);
      if (field.lengthBytes > reading.maxRecordBytes) {
        if (!(await content.skip(reader.pos + field.lengthBytes))) return snapshot.rejectRest(CUT_OFF, rest);
        if (field.tag === FEED.entity) snapshot.rejectLarge(field.lengthBytes, rest);
        reader.pos = 0;
        break;
      }
      if (reader.pos + field.lengthBytes > bytes.length) return snapshot.rejectRest(CUT_OFF, rest);
      snapshot.add(field.tag, bytes.subarray(reader.pos, (reader.pos += field.lengthBytes)));
      if (reading.isFull) yield reading.take();
    }
    await content.skip(reader.pos);
    bytes = await content.peek(2 * reachBytes);
  }
}

const CUT_OFF = 'is cut off here: its download may have failed';

/** Moves to the body of the next field. Null where no field begins. */
function nextField(reader: Reader): { tag: number; lengthBytes: number } | null {
  try {
    const tag = reader.uint32();
    // Beside the header and the entities, a feed has only extensions, which are numbered from 1000.
    if (tag !== FEED.header && tag !== FEED.entity && tag >>> 3 < 1000) return null;
    if ((tag & 7) === 2) return { tag, lengthBytes: reader.uint32() };
    reader.skipType(tag & 7);
    return { tag, lengthBytes: 0 };
  } catch {
    return null;
  }
}

class Snapshot {
  private entities = 0;
  private headerTime: number | undefined;

  constructor(private readonly reading: Reading) {}

  add(tag: number, bytes: Buffer): void {
    let entity: Entity = {};
    try {
      if (tag === FEED.header) this.headerTime = decodeHeaderTime(bytes);
      if (tag !== FEED.entity) return;
      this.entities++;
      entity = decodeEntity(bytes);
    } catch (error) {
      if (tag === FEED.header) this.headerTime = undefined;
      const reason = `the snapshot's ${tag === FEED.header ? 'header' : 'entity'} is corrupt (${messageOf(error)})`;
      this.reading.reject(Math.max(this.entities, 1), { code: 'broken_snapshot', reason }, shown(bytes));
    }
    const { vehicle, isDeleted } = entity;
    if (!vehicle || isDeleted) return;
    const name = [vehicle.id, vehicle.label, entity.id].find((one) => one?.length);
    const id = name && this.reading.decode(name);
    // Writers that fill in every field give 0 for a time that they do not have.
    const time = vehicle.timestamp || this.headerTime || undefined;
    const { lat, lng } = vehicle;
    const problem = this.addVehicle(id, time, lat, lng);
    if (problem) this.reading.reject(this.entities, problem, JSON.stringify({ vehicle: id, time, lat, lng }));
  }

  rejectRest(fault: string, rest: Buffer): void {
    this.reading.reject(this.entities + 1, { code: 'broken_snapshot', reason: `the snapshot ${fault}` }, shown(rest));
  }

  rejectLarge(lengthBytes: number, start: Buffer): void {
    const [size, limit] = [lengthBytes, this.reading.maxRecordBytes].map((count) => count.toLocaleString('en-US'));
    const reason = `the entity has ${size} bytes; the limit is ${limit}`;
    this.reading.reject(++this.entities, { code: 'too_large', reason }, shown(start));
  }

  private addVehicle(name?: string, time?: number, latitude?: number, longitude?: number): Problem | null {
    const { reading } = this;
    const id = reading.readId(name, 'vehicle.vehicle.id');
    if (isProblem(id)) return id;
    const atMs = parseMappedTime(time, 'vehicle.timestamp', reading.times);
    if (isProblem(atMs)) return atMs;
    const lat = isNoValue(latitude) ? null : parseCoordinate(latitude, 'vehicle.position.latitude', MAX_LAT);
    if (isProblem(lat)) return lat;
    const lng = isNoValue(longitude) ? null : parseCoordinate(longitude, 'vehicle.position.longitude', MAX_LNG);
    if (isProblem(lng)) return lng;
    reading.batch.addUpdate(reading.organization, id, atMs, atMs, lat ?? NaN, lng ?? NaN);
    return null;
  }
}

function shown(bytes: Buffer): string {
  return bytes.length === 0
    ? '(no bytes)'
    : `bytes ${bytes.toString('hex', 0, SHOWN_BYTES)}${bytes.length > SHOWN_BYTES ? '…' : ''}`;
}
