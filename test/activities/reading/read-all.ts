import type { RecordBatch } from '../../../activities/reading/events/fleet-event';
import { type ReadLimits, readRecords } from '../../../activities/reading/read-file';

export async function* inChunks(bytes: Buffer, chunkBytes = Infinity): AsyncGenerator<Buffer> {
  for (let start = 0; start < bytes.length; start += chunkBytes) yield bytes.subarray(start, start + chunkBytes);
}

/** A whole file's records as one batch. */
export async function readAll(file: Buffer | string, chunkBytes?: number, limits?: ReadLimits): Promise<RecordBatch> {
  const all: RecordBatch = { events: [], rejects: [] };
  for await (const { events, rejects } of readRecords(inChunks(Buffer.from(file), chunkBytes), limits)) {
    all.events.push(...events);
    all.rejects.push(...rejects);
  }
  return all;
}
