import { UnreadableFileError } from '../../errors';
import { ByteReader } from './byte-reader';
import { foreignFormat } from './foreign-format';
import { gunzip } from './gunzip';
import { MAX_GZIP_LAYERS } from '../limits';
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
