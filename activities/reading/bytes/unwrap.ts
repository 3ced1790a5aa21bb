import { UnreadableFileError } from '../../errors';
import { MAX_PACKED_LAYERS } from '../limits';
import { ByteReader } from './byte-reader';
import { gunzip } from './gunzip';
import { isZstd, unzstd } from './unzstd';

const HEAD_BYTES = 1024;

/**
 * Takes off gzip and zstd, and returns the first bytes of what they held, with their names.
 * Each reader made is added to `readers`, whose first is the file's; the caller closes them all.
 */
export async function unwrap(
  readers: ByteReader[],
  maxBytes: number,
  path: string,
): Promise<{ head: Buffer; packings: string[] }> {
  for (const packings: string[] = []; ;) {
    const reader = readers.at(-1)!;
    const head = await reader.peek(HEAD_BYTES);
    const isGzip = head[0] === 0x1f && (head[1] ?? 0x8b) === 0x8b;
    if (!isGzip && !isZstd(head)) {
      const format = foreignFormat(head) ?? (/\.orc$/.test(path) ? 'an ORC file' : undefined);
      if (!format) return { head, packings };
      throw new UnreadableFileError(`it is ${format}: save it as JSON, CSV or Parquet, plain or with gzip or zstd`);
    }
    if (packings.length === MAX_PACKED_LAYERS) {
      throw new UnreadableFileError(`it is compressed more than ${MAX_PACKED_LAYERS} times over`);
    }
    packings.push(isGzip ? 'gzip' : 'zstd');
    readers.push(new ByteReader(upTo(maxBytes, isGzip ? gunzip(reader) : unzstd(reader))));
  }
}

async function* upTo(maxBytes: number, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let totalBytes = 0;
  for await (const chunk of chunks) {
    totalBytes += chunk.length;
    if (totalBytes > maxBytes) {
      const limit = maxBytes.toLocaleString('en-US');
      throw new UnreadableFileError(`it unpacks to more than the limit of ${limit} bytes: split it into smaller files`);
    }
    yield chunk;
  }
}

/** How each format begins, with its bytes read as Latin-1. */
const SIGNATURES: [name: string, start: string, offsetBytes?: number][] = [
  ['a zip archive', 'PK\x05\x06'],
  ['a tar archive', 'ustar\0', 257],
  ['a tar archive', 'ustar  \0', 257],
  ['a 7z archive', '7z\xbc\xaf\x27\x1c'],
  ['an encrypted Parquet file', 'PARE\x15'],
  ['an Arrow file', 'ARROW1\0'],
  ['an Excel workbook of the old kind', '\xd0\xcf\x11\xe0'],
  ['an Avro file', 'Obj\x01'],
  ['an SQLite database', 'SQLite format 3\0'],
  ['compressed with bzip2', 'BZh'],
  ['compressed with xz', '\xfd7zXZ\0'],
  ['compressed with LZ4', '\x04\x22\x4d\x18'],
  ['compressed with Snappy', '\xff\x06\0\0sNaPpY'],
];

/** What a file is, where its first bytes show a format that is not read. Read as text, it would give only senseless rejects. */
function foreignFormat(head: Buffer): string | undefined {
  const text = head.toString('latin1');
  return SIGNATURES.find(([, start, offsetBytes]) => text.startsWith(start, offsetBytes))?.[0];
}
