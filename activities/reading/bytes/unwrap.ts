import { UnreadableFileError } from '../../errors';
import { MAX_GZIP_LAYERS } from '../limits';
import { ByteReader } from './byte-reader';
import { gunzip } from './gunzip';
import { detectWideEncoding, wideToUtf8 } from './wide-encoding';

const HEAD_BYTES = 1024;

/**
 * Takes off gzip, UTF-16 and UTF-32, which leaves bytes in which JSON's own characters are ASCII.
 * Each reader made is added to `readers`, whose first is the file's; the caller closes them all.
 */
export async function unwrap(readers: ByteReader[], maxDecompressedBytes: number): Promise<ByteReader> {
  for (let layers = 0; ; layers++) {
    const reader = readers.at(-1)!;
    const head = await reader.peek(HEAD_BYTES);
    if (head[0] === 0x1f && (head[1] ?? 0x8b) === 0x8b) {
      if (layers === MAX_GZIP_LAYERS) throw new UnreadableFileError(`it is gzipped more than ${layers} times over`);
      readers.push(new ByteReader(gunzip(reader, maxDecompressedBytes)));
      continue;
    }
    const format = foreignFormat(head);
    if (format) throw new UnreadableFileError(`it is ${format}: save the events as JSON text, plain or gzipped`);
    const encoding = detectWideEncoding(head);
    if (encoding) readers.push(new ByteReader(wideToUtf8(reader, encoding)));
    return readers.at(-1)!;
  }
}

/** How each format begins, with its bytes read as Latin-1. */
const SIGNATURES: [name: string, start: string, offsetBytes?: number][] = [
  ['a zip archive', 'PK\x03\x04'],
  ['a zip archive', 'PK\x05\x06'],
  ['a tar archive', 'ustar\0', 257],
  ['a tar archive', 'ustar  \0', 257],
  ['a 7z archive', '7z\xbc\xaf\x27\x1c'],
  ['a Parquet file', 'PAR1'],
  ['an Avro file', 'Obj\x01'],
  ['an SQLite database', 'SQLite format 3\0'],
  ['compressed with zstd', '\x28\xb5\x2f\xfd'],
  ['compressed with bzip2', 'BZh'],
  ['compressed with xz', '\xfd7zXZ\0'],
  ['compressed with LZ4', '\x04\x22\x4d\x18'],
  ['compressed with Snappy', '\xff\x06\0\0sNaPpY'],
];

/** What a file is, where its first bytes show that it is not text. Read as text, it would give only senseless rejects. */
function foreignFormat(head: Buffer): string | undefined {
  const text = head.toString('latin1');
  return SIGNATURES.find(([, start, offsetBytes]) => text.startsWith(start, offsetBytes))?.[0];
}
