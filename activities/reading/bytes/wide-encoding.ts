import iconv from 'iconv-lite';
import type { ByteReader } from './byte-reader';

export interface WideEncoding {
  name: 'utf-32le' | 'utf-32be' | 'utf-16le' | 'utf-16be';
  unitBytes: number;
  unitAt: (bytes: Buffer, offset: number) => number;
}

/** UTF-32 comes first because its little-endian form also passes for UTF-16. */
const WIDE_ENCODINGS: WideEncoding[] = [
  { name: 'utf-32le', unitBytes: 4, unitAt: (bytes, offset) => bytes.readUInt32LE(offset) },
  { name: 'utf-32be', unitBytes: 4, unitAt: (bytes, offset) => bytes.readUInt32BE(offset) },
  { name: 'utf-16le', unitBytes: 2, unitAt: (bytes, offset) => bytes.readUInt16LE(offset) },
  { name: 'utf-16be', unitBytes: 2, unitAt: (bytes, offset) => bytes.readUInt16BE(offset) },
];
const BYTE_ORDER_MARK = 0xfeff;
const PIECE_BYTES = 256 * 1024;

/** UTF-16 or UTF-32, known by a byte-order mark or else by ASCII characters spelled with zero bytes. */
export function detectWideEncoding(head: Buffer): WideEncoding | undefined {
  const marked = WIDE_ENCODINGS.find(
    ({ unitBytes, unitAt }) => head.length >= unitBytes && unitAt(head, 0) === BYTE_ORDER_MARK,
  );
  if (marked || !head.includes(0)) return marked;
  return WIDE_ENCODINGS.find((encoding) => readsAsAscii(head, encoding));
}

/** A quarter is enough: names may be in any script, while UTF-8 with NUL padding yields a character or two. */
function readsAsAscii(head: Buffer, { unitBytes, unitAt }: WideEncoding): boolean {
  let [units, asciiUnits] = [0, 0];
  for (let offset = 0; offset + unitBytes <= head.length; offset += unitBytes) {
    const unit = unitAt(head, offset);
    if (unit === 0) continue;
    units++;
    if (unit < 0x80) asciiUnits++;
  }
  return asciiUnits >= 2 && asciiUnits * 4 >= units;
}

/** The rest of the input as UTF-8. */
export async function* wideToUtf8(input: ByteReader, encoding: WideEncoding): AsyncGenerator<Buffer> {
  const decoder = iconv.getDecoder(encoding.name);
  let openPair = '';
  for (let chunk = await input.read(); chunk; chunk = await input.read()) {
    input.unread(chunk.subarray(PIECE_BYTES));
    const text = openPair + decoder.write(chunk.subarray(0, PIECE_BYTES));
    openPair = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield toUtf8(text.slice(0, text.length - openPair.length));
  }
  yield toUtf8(openPair + (decoder.end() ?? ''));
}

/** A lone surrogate becomes a JSON escape, so that an id with one is refused and not quietly changed to U+FFFD. */
function toUtf8(text: string): Buffer {
  return Buffer.from(text.replace(/[\ud800-\udfff]/gu, (half) => `\\u${half.charCodeAt(0).toString(16)}`));
}
