import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { ByteReader } from './byte-reader';

interface WideEncoding {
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
const EVIDENCE_BYTES = 64 * 1024;

/** The text with its marks in ASCII: UTF-16, UTF-32 and the mapping's code page become UTF-8, and all else stays. */
export function asText(input: ByteReader, head: Buffer, codePage: string | null): ByteReader {
  const wide = detectWideEncoding(head);
  if (wide) return new ByteReader(decode(input, wide.name));
  return codePage === null || /^utf-?8$/.test(codePage) ? input : new ByteReader(decodeUnlessUtf8(input, codePage));
}

/** A lake's writer may change to UTF-8 one day, and its files would then be garbled by the code page. */
async function* decodeUnlessUtf8(input: ByteReader, codePage: string): AsyncGenerator<Buffer> {
  let chunk = await input.read();
  for (; chunk && isAscii(chunk); chunk = await input.read()) yield chunk;
  if (!chunk) return;
  const first = chunk.findIndex((byte) => byte >= 0x80);
  yield chunk.subarray(0, first);
  input.unread(chunk.subarray(first));
  if (!readsAsUtf8(await input.peek(EVIDENCE_BYTES), codePage)) return yield* decode(input, codePage);
  for (chunk = await input.read(); chunk; chunk = await input.read()) yield chunk;
}

function readsAsUtf8(evidence: Buffer, codePage: string): boolean {
  const cuts = evidence.length < EVIDENCE_BYTES ? [0] : [0, 1, 2, 3];
  if (!cuts.some((cut) => isUtf8(evidence.subarray(0, evidence.length - cut)))) return false;
  // Many a two-byte character of an Asian code page is valid UTF-8 by chance. In real UTF-8, it has three bytes.
  return iconv.encode('中', codePage).length === 1 || evidence.some((byte) => byte >= 0xe0);
}

/** UTF-16 or UTF-32, known by a byte-order mark or else by ASCII characters spelled with zero bytes. */
function detectWideEncoding(head: Buffer): WideEncoding | undefined {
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
async function* decode(input: ByteReader, encoding: string): AsyncGenerator<Buffer, void> {
  const decoder = iconv.getDecoder(encoding);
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
