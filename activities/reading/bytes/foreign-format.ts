// Names the binary formats that are not read. Taken for text, they would give senseless rejects, and fail no run.
/* eslint-disable no-control-regex */
import { brotliDecompressSync, constants, inflateRawSync, inflateSync } from 'node:zlib';
import type { ByteReader } from './byte-reader';
import { lz4Length, snappyLength } from './packed-blocks';

/** How each format begins, with its bytes read as Latin-1. */
const SIGNATURES: [name: string, start: RegExp][] = [
  ['a zip archive', /^PK\x05\x06/],
  ['a tar archive', /^[^]{257}ustar(?: {2})?\0/],
  ['a 7z archive', /^7z\xbc\xaf\x27\x1c/],
  ['a RAR archive', /^Rar!\x1a\x07/],
  ['an encrypted Parquet file', /^PARE\x15/],
  ['an ORC file', /^ORC[^]{0,7}[\0-\x08]/],
  ['an Arrow file', /^(?:ARROW1\0|\xff{4}[^]{2}\0\0\x10\0\0\0)/],
  ['an Excel workbook of the old kind', /^\xd0\xcf\x11\xe0/],
  ['an Avro file', /^Obj\x01/],
  ['a Hadoop SequenceFile', /^SEQ[\x01-\x06]/],
  ['a Hive RCFile', /^RCF\x01/],
  ['an SQLite database', /^SQLite format 3\0/],
  ['compressed with bzip2', /^BZh[1-9]/],
  ['compressed with xz', /^\xfd7zXZ\0/],
  ['compressed with LZMA', /^(?:\]\0\0(?:[^\0]\0|\0[\x01-\x04])\xff{8}|LZIP\x01)/],
  ['compressed with LZ4', /^(?:\x04\x22\x4d\x18|\x02\x21\x4c\x18|LZ4Block[\x10-\x2f][^]{3}\0)/],
  ['compressed with LZO', /^\x89LZO\0/],
  ['compressed with Snappy', /^(?:\xff\x06\0\0sNaPpY|\x82SNAPPY\0)/],
  ['compressed with Unix compress', /^\x1f\x9d/],
];

const BARE_STREAMS = [
  {
    name: 'Brotli',
    usualEnding: 'br',
    unpack: brotliDecompressSync,
    flush: constants.BROTLI_OPERATION_FLUSH,
    finish: constants.BROTLI_OPERATION_FINISH,
  },
  {
    name: 'deflate',
    usualEnding: 'deflate',
    unpack: inflateRawSync,
    flush: constants.Z_SYNC_FLUSH,
    finish: constants.Z_FINISH,
  },
];

/** Text has none, unless it is UTF-16, UTF-32 or damaged. */
const CONTROL_BYTE = /[\0-\x08\x0e-\x19\x1c\x1d\x1f]/;
/** Parquet, a workbook and the usual snapshot, which are spared the trials. */
const KNOWN_START = /^(?:PAR1|PK\x03\x04|\n[^]{1,2}\n\x03\d\.\d)/;
const TRIAL_BYTES = 8 * 1024;
const MAX_TRIAL_OUTPUT_BYTES = 16 * 1024 ** 2;

/** What a file is, in words that follow "it is". Its name counts only where its bytes leave a doubt. */
export async function foreignFormat(reader: ByteReader, head: Buffer, path: string): Promise<string | undefined> {
  const text = head.toString('latin1');
  const signed = SIGNATURES.find(([, start]) => start.test(text))?.[0];
  if (signed || !CONTROL_BYTE.test(text) || KNOWN_START.test(text)) return signed;
  const ending = /\.(\w+)$/.exec(path)?.[1]?.toLowerCase();
  if (ending === 'orc' && text.startsWith('ORC')) return 'an ORC file';
  const packing = unmarkedPacking(await reader.peek(TRIAL_BYTES), ending);
  return packing && `compressed with ${packing}`;
}

/** These have no mark, so the first bytes are tried as each. */
function unmarkedPacking(bytes: Buffer, ending: string | undefined): string | undefined {
  const isWhole = bytes.length < TRIAL_BYTES;
  const hadoop = hadoopCodec(bytes, ending);
  if (hadoop) return `Hadoop's ${hadoop}`;
  if (snappyLength(bytes, isWhole) !== null) return 'Snappy';
  // One byte is too few for zlib to check its header.
  if (bytes.length > 1 && unpackedLength(inflateSync, bytes, constants.Z_SYNC_FLUSH) !== null)
    return "zlib, or Hadoop's deflate";
  return BARE_STREAMS.find(({ unpack, flush, finish, usualEnding }) => {
    const length = unpackedLength(unpack, bytes, isWhole ? finish : flush) ?? 0;
    // With no header at all, any bytes may pass for a block that is stored as it is. Only those that grow are sure.
    return length > (ending === usualEnding ? 0 : 2 * bytes.length);
  })?.name;
}

/** Hadoop writes a block's length, and then its chunks, each after its packed length. */
function hadoopCodec(bytes: Buffer, ending: string | undefined): string | undefined {
  if (bytes.length < 10) return undefined;
  const [blockBytes, packedBytes] = [bytes.readUInt32BE(0), bytes.readUInt32BE(4)];
  if (packedBytes === 0 || packedBytes > 1.2 * blockBytes + 32 || bytes[4] !== 0) return undefined;
  const chunk = bytes.subarray(8, 8 + packedBytes);
  const fits = (length: number | null): boolean => length !== null && length <= blockBytes;
  if (fits(snappyLength(chunk, chunk.length === packedBytes))) return 'Snappy';
  if (fits(lz4Length(chunk, chunk.length === packedBytes))) return 'LZ4';
  return ending?.startsWith('lzo') && chunk[0] !== 0 ? 'LZO' : undefined;
}

/** Null unless all the bytes are one stream, or the start of one. */
function unpackedLength(
  unpack: (bytes: Buffer, options: object) => unknown,
  bytes: Buffer,
  flush: number,
): number | null {
  try {
    const options = { info: true, maxOutputLength: MAX_TRIAL_OUTPUT_BYTES, finishFlush: flush };
    const { buffer, engine } = unpack(bytes, options) as { buffer: Buffer; engine: { bytesWritten: number } };
    return engine.bytesWritten === bytes.length ? buffer.length : null;
  } catch {
    return null;
  }
}
