import { ByteReader } from './bytes/byte-reader';
import type { RecordBatch } from './events/fleet-event';
import { MAX_DECOMPRESSED_BYTES, MAX_RECORD_BYTES } from './limits';
import { RecordSplitter } from './formats/json/record-splitter';
import { TextWindow } from './formats/json/text-window';
import { unwrap } from './bytes/unwrap';

/** Lower limits than the stated ones, with which small inputs can reach them. */
export interface ReadLimits {
  maxRecordBytes?: number;
  maxDecompressedBytes?: number;
}

/** The last reach of each window is copied again into the next, so a window should be a few reaches long. */
const REACHES_PER_WINDOW = 4;

/**
 * The records of one file, in any of the forms of docs/lake.md, in batches of bounded size and in constant memory.
 * Reads `bytes` to its end or else closes it, and lets its errors pass. Throws `UnreadableFileError` where the file as
 * a whole cannot be read, which may come to light after some batches.
 */
export async function* readRecords(bytes: AsyncIterable<Buffer>, limits: ReadLimits = {}): AsyncGenerator<RecordBatch> {
  const readers = [new ByteReader(bytes)];
  try {
    const reader = await unwrap(readers, limits.maxDecompressedBytes ?? MAX_DECOMPRESSED_BYTES);
    const splitter = new RecordSplitter(limits.maxRecordBytes ?? MAX_RECORD_BYTES);
    const windowBytes = REACHES_PER_WINDOW * splitter.reachBytes;
    for (let isLast = false; !isLast;) {
      const window = await reader.peek(windowBytes);
      isLast = window.length < windowBytes;
      reader.skipPeeked(yield* splitter.split(new TextWindow(window), isLast));
    }
  } finally {
    for (const reader of readers.reverse()) await reader.close();
  }
}
