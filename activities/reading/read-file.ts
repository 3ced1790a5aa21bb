import { createHash } from 'node:crypto';
import { UnreadableFileError } from '../errors';
import { NO_MAPPING, type Mapping } from '../mapping';
import type { FileSource, Ranges } from './file-source';
import { visitParquet } from './formats/parquet';
import { openFile, openParquetRanges } from './open-file';
import { Reading } from './records/reading';
import type { RecordBatch } from './records/record-batch';

/** Lower limits than the stated ones, with which small inputs can reach them. */
export interface ReadLimits {
  maxRecordBytes?: number;
  maxDecompressedBytes?: number;
}

export interface FileFacts {
  bytes: number;
  /** Of the whole file, or for one that is read by ranges, of those. */
  sha256: string;
  /** Whether an id was not UTF-8, and was taken for Windows-1252 because the mapping names no encoding. */
  notUtf8: boolean;
  notes: Reading['notes'];
}

export interface FileReading {
  batches: AsyncGenerator<RecordBatch>;
  /** To be asked once, after the last batch. */
  facts: () => FileFacts;
}

/**
 * The records of one file, in any of the forms of docs/lake.md, in batches of bounded size and in constant memory.
 * Reads the source to its end or else closes it, and lets its errors pass. Throws `UnreadableFileError` where the file
 * as a whole cannot be read, which may come to light after some batches.
 */
export function readFile(source: FileSource, mapping: Mapping, limits: ReadLimits = {}): FileReading {
  const reading = new Reading(mapping, source.path, limits.maxRecordBytes);
  const digest = new Digest();
  let isRanged = false;
  async function* batches(): AsyncGenerator<RecordBatch> {
    const file = await openFile(digest.watch(source), reading.entry, {
      maxBytes: limits.maxDecompressedBytes,
      progress: () => ({ bytes: digest.wholeBytes, records: reading.records }),
    });
    try {
      isRanged = file.ranges !== undefined;
      yield* file.format.read(file, reading);
      await file.drain();
      if (reading.batch.size > 0) yield reading.take();
    } finally {
      await file.close();
    }
  }
  return {
    batches: batches(),
    facts: () => ({ ...digest.finish(isRanged), notUtf8: reading.notUtf8, notes: reading.notes }),
  };
}

/** The records of some bytes that are no file of a lake, with no mapping. */
export function readRecords(bytes: AsyncIterable<Buffer>, limits: ReadLimits = {}): AsyncGenerator<RecordBatch> {
  return readFile({ path: '', bytes: 0, read: () => bytes }, NO_MAPPING, limits).batches;
}

/** The `sha256` that `readFile` would give, with no record parsed. */
export async function hashFile(source: FileSource, mapping: Mapping): Promise<string> {
  const reading = new Reading(mapping, source.path);
  const digest = new Digest();
  const watched = digest.watch(source);
  const ranges = await openParquetRanges(watched, reading.entry);
  try {
    if (ranges) await visitParquet(ranges, reading);
    else for await (const chunk of watched.read()) void chunk;
  } catch (error) {
    // It cannot be the version that was loaded, and reading it will say what is wrong.
    if (!ranges || !(error instanceof UnreadableFileError)) throw error;
  } finally {
    await ranges?.close();
  }
  return digest.finish(ranges !== null).sha256;
}

/** Hashes what is read of a file. Ranges come in any order, so each has a hash of its own, and those are sorted. */
class Digest {
  private readonly whole = createHash('sha256');
  wholeBytes = 0;
  private readonly parts = new Set<string>();
  private rangedBytes = 0;

  watch(source: FileSource): FileSource {
    const { path, bytes } = source;
    const openRanges = source.openRanges && (async (): Promise<Ranges> => this.watchRanges(await source.openRanges!()));
    return { path, bytes, read: () => this.watchChunks(source.read()), openRanges };
  }

  finish(isRanged: boolean): { bytes: number; sha256: string } {
    if (!isRanged) return { bytes: this.wholeBytes, sha256: this.whole.digest('hex') };
    return { bytes: this.rangedBytes, sha256: sha256Of([...this.parts].sort().join()) };
  }

  private async *watchChunks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.whole.update(chunk);
      this.wholeBytes += chunk.length;
      yield chunk;
    }
  }

  private watchRanges(ranges: Ranges): Ranges {
    this.rangedBytes = ranges.bytes;
    return {
      bytes: ranges.bytes,
      read: async (start, end) => {
        const part = await ranges.read(start, end);
        this.parts.add(`${start}:${sha256Of(part)}`);
        return part;
      },
      close: () => ranges.close(),
    };
  }
}

function sha256Of(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}
