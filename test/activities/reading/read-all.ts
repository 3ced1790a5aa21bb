import { parseMapping } from '../../../activities/mapping';
import { eventsOf, type FileSource, type FleetEvent, type Reject } from '../../../activities/reading';
import { readFile, type ReadLimits, readRecords } from '../../../activities/reading/read-file';

export async function* inChunks(bytes: Buffer, chunkBytes = Infinity): AsyncGenerator<Buffer> {
  for (let start = 0; start < bytes.length; start += chunkBytes) yield bytes.subarray(start, start + chunkBytes);
}

/** A whole file's events and rejects. */
export async function readAll(file: Buffer | string, chunkBytes?: number, limits?: ReadLimits) {
  const all = { events: [] as FleetEvent[], rejects: [] as Reject[] };
  for await (const batch of readRecords(inChunks(Buffer.from(file), chunkBytes), limits)) {
    all.events.push(...eventsOf(batch));
    all.rejects.push(...batch.rejects);
  }
  return all;
}

/** Some bytes as a file of a lake. `asked` collects the ranges that are read. */
export function fileOf(content: Buffer | string, path = 'file', chunkBytes?: number) {
  const bytes = Buffer.from(content);
  const asked: [number, number][] = [];
  const read = async (start: number, end: number) => (asked.push([start, end]), bytes.subarray(start, end));
  const openRanges = async () => ({ bytes: bytes.length, read, close: async () => {} });
  return { path, bytes: bytes.length, read: () => inChunks(bytes, chunkBytes), openRanges, asked };
}

/** A whole file's records by a mapping, with its facts and its count of records. */
export async function readMapped(file: Buffer | string | FileSource, settings: object, limits?: ReadLimits) {
  const source = typeof file === 'string' || Buffer.isBuffer(file) ? fileOf(file) : file;
  const reading = readFile(source, parseMapping(settings), limits);
  const all = { events: [] as FleetEvent[], rejects: [] as Reject[], records: 0 };
  for await (const batch of reading.batches) {
    all.events.push(...eventsOf(batch));
    all.rejects.push(...batch.rejects);
    all.records += batch.records;
  }
  return { ...all, ...reading.facts() };
}

/** Each event as `[id, time, lat, lng]`, and each reject as its line and code. */
export function outlineOf({ events, rejects }) {
  return [
    ...events.map(({ id, atMs, fix }) => [id, new Date(atMs).toISOString(), ...(fix ? [fix.lat, fix.lng] : [])]),
    ...rejects.map(({ line, code }) => `${line} ${code}`),
  ];
}
