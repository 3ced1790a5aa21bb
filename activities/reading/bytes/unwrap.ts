import { UnreadableFileError } from '../../errors';
import { MAX_DECOMPRESSED_BYTES, MAX_EMPTY_UNPACKING, MAX_PACKED_LAYERS } from '../limits';
import { ByteReader } from './byte-reader';
import { foreignFormat } from './foreign-format';
import { gunzip } from './gunzip';
import { isZstd, unzstd } from './unzstd';

const HEAD_BYTES = 1024;

export interface Unpacking {
  maxBytes?: number;
  /** How many of the file's own bytes, and how many of its records, have been read. */
  progress?: () => { bytes: number; records: number };
}

/**
 * Takes off gzip and zstd, and returns the first bytes of what they held, with their names.
 * Each reader made is added to `readers`, whose first is the file's; the caller closes them all.
 */
export async function unwrap(
  readers: ByteReader[],
  path: string,
  unpacking: Unpacking,
): Promise<{ head: Buffer; packings: string[] }> {
  for (const packings: string[] = []; ;) {
    const reader = readers.at(-1)!;
    const head = await reader.peek(HEAD_BYTES);
    const isGzip = head[0] === 0x1f && (head[1] ?? 0x8b) === 0x8b;
    if (!isGzip && !isZstd(head)) {
      const format = await foreignFormat(reader, head, path);
      if (!format) return { head, packings };
      throw new UnreadableFileError(
        `it is ${format}: save it as JSON, CSV, Excel (.xlsx), XML or Parquet, plain or with gzip or zstd`,
      );
    }
    if (packings.length === MAX_PACKED_LAYERS) {
      throw new UnreadableFileError(`it is compressed more than ${MAX_PACKED_LAYERS} times over`);
    }
    packings.push(isGzip ? 'gzip' : 'zstd');
    readers.push(new ByteReader(withinLimits(unpacking, isGzip ? gunzip(reader) : unzstd(reader))));
  }
}

async function* withinLimits(
  { maxBytes = MAX_DECOMPRESSED_BYTES, progress }: Unpacking,
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<Buffer> {
  let totalBytes = 0;
  let lastRecord = { bytes: 0, records: 0, totalBytes };
  for await (const chunk of chunks) {
    const now = progress?.();
    if (now && now.records > lastRecord.records) lastRecord = { ...now, totalBytes };
    totalBytes += chunk.length;
    const { bytes, ratio } = MAX_EMPTY_UNPACKING;
    if (now && totalBytes - lastRecord.totalBytes > Math.max(bytes, ratio * (now.bytes - lastRecord.bytes))) {
      throw new UnreadableFileError(
        `it unpacks to more than ${bytes / 1024 ** 2} MiB of filler with no record in it: check the program that writes it`,
      );
    }
    if (totalBytes > maxBytes) {
      const limit = maxBytes.toLocaleString('en-US');
      throw new UnreadableFileError(`it unpacks to more than the limit of ${limit} bytes: split it into smaller files`);
    }
    yield chunk;
  }
}
