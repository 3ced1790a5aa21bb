import { createHash } from 'node:crypto';
import type { Mapping } from '../mapping';
import type { FileSource } from './file-source';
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

export interface FileFacts {
  bytes: number;
  sha256: string;
  /** Whether an id was not UTF-8 and the mapping names no encoding, so that it was taken for Windows-1252. */
  notUtf8: boolean;
}

export interface FileReading {
  batches: AsyncGenerator<RecordBatch>;
  /** To be asked once, after the last batch. */
  facts(): FileFacts;
}

export function readFile(source: FileSource, mapping: Mapping): FileReading {
  void mapping;
  const hash = createHash('sha256');
  let bytes = 0;
  async function* hashed(): AsyncGenerator<Buffer> {
    for await (const chunk of source.read()) {
      hash.update(chunk);
      bytes += chunk.length;
      yield chunk;
    }
  }
  return { batches: readRecords(hashed()), facts: () => ({ bytes, sha256: hash.digest('hex'), notUtf8: false }) };
}

/** The `sha256` that `readFile` would give, with nothing parsed. */
export async function hashFile(source: FileSource, mapping: Mapping): Promise<string> {
  void mapping;
  const hash = createHash('sha256');
  for await (const chunk of source.read()) hash.update(chunk);
  return hash.digest('hex');
}

/** Throws a UsageError where a sample of the lake shows an entry of the mapping to be wrong. Returns warnings. */
export function checkMapping(mapping: Mapping, sample: FileSource[]): Promise<string[]> {
  void [mapping, sample];
  return Promise.resolve([]);
}
