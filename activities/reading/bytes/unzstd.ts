import type { XXHashAPI } from 'xxhash-wasm';
import { messageOf, UnreadableFileError } from '../../errors';
import { MAX_ZSTD_WINDOW_BYTES } from '../limits';
import type { ByteReader } from './byte-reader';
import { skipZeros } from './gunzip';

const MAGIC = Buffer.of(0x28, 0xb5, 0x2f, 0xfd);
const SINGLE_SEGMENT = 0x20;
const HAS_CHECKSUM = 0x04;
const REPEATED_BYTE_BLOCK = 1;

/** Also for a file that is cut off within the mark, and for the notes that pzstd puts first. */
export function isZstd(head: Buffer): boolean {
  return (head.length > 1 && MAGIC.subarray(0, head.length).equals(head.subarray(0, 4))) || isNote(head);
}

function isNote(head: Buffer): boolean {
  return head.length >= 4 && head.readUInt32LE(0) >>> 4 === 0x184d2a5;
}

/** Unpacks every frame up to the end of the input. */
export async function* unzstd(input: ByteReader): AsyncGenerator<Buffer> {
  do {
    const magic = await need(input, 4);
    if (magic.equals(MAGIC)) yield* unpackFrame(input);
    else if (!isNote(magic)) throw corrupt('something else follows it');
    else if (!(await input.skip((await need(input, 4)).readUInt32LE(0)))) throw cutOff();
  } while (await skipZeros(input));
}

/**
 * fzstd unpacks all that it is given at once, and checks no sum. So it is given one block at a time, which is 128 KiB
 * at most, and the frame's size and checksum are checked here.
 */
async function* unpackFrame(input: ByteReader): AsyncGenerator<Buffer> {
  const { header, contentBytes, hasChecksum } = await readFrameHeader(input);
  const { Decompress } = await import('fzstd');
  const hash = hasChecksum ? (await loadXxhash()).create64() : null;
  const output: Buffer[] = [];
  const stream = new Decompress((block) => output.push(Buffer.from(block.buffer, block.byteOffset, block.length)));
  let totalBytes = 0;
  for (let before = header, isLast = false; !isLast; before = Buffer.alloc(0)) {
    const blockHeader = await need(input, 3);
    const bits = blockHeader.readUIntLE(0, 3);
    const block = await need(input, ((bits >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : bits >> 3);
    isLast = (bits & 1) === 1;
    try {
      stream.push(Buffer.concat([before, blockHeader, block]), isLast);
    } catch (error) {
      throw corrupt(messageOf(error));
    }
    for (const chunk of output.splice(0)) {
      hash?.update(chunk);
      totalBytes += chunk.length;
      yield chunk;
    }
  }
  if (contentBytes !== null && totalBytes !== contentBytes) throw corrupt('its size is wrong');
  if (hash && (await need(input, 4)).readUInt32LE(0) !== Number(hash.digest() & 0xffffffffn)) {
    throw corrupt('its checksum is wrong');
  }
}

interface FrameHeader {
  /** As fzstd is to see it, with no word of a checksum. */
  header: Buffer;
  contentBytes: number | null;
  hasChecksum: boolean;
}

async function readFrameHeader(input: ByteReader): Promise<FrameHeader> {
  const flags = (await need(input, 1))[0]!;
  const isSingle = (flags & SINGLE_SEGMENT) !== 0;
  const window = await need(input, isSingle ? 0 : 1);
  const dictionary = await need(input, [0, 1, 2, 4][flags & 3]!);
  const size = await need(input, [isSingle ? 1 : 0, 2, 4, 8][flags >> 6]!);
  if (dictionary.some(Boolean)) throw new UnreadableFileError('its zstd data needs a dictionary: pack it without one');

  const contentBytes = size.reduceRight((sum, byte) => sum * 256 + byte, 0) + (size.length === 2 ? 256 : 0);
  const windowBytes = isSingle ? contentBytes : 2 ** (10 + (window[0]! >> 3)) * (1 + (window[0]! & 7) / 8);
  if (windowBytes > MAX_ZSTD_WINDOW_BYTES) {
    const limit = MAX_ZSTD_WINDOW_BYTES / 1024 ** 2;
    throw new UnreadableFileError(`its zstd window is over the limit of ${limit} MiB: pack it without --long`);
  }
  return {
    header: Buffer.concat([MAGIC, Buffer.of(flags & ~HAS_CHECKSUM), window, dictionary, size]),
    contentBytes: size.length > 0 ? contentBytes : null,
    hasChecksum: (flags & HAS_CHECKSUM) !== 0,
  };
}

let xxhash: Promise<XXHashAPI> | undefined;

function loadXxhash(): Promise<XXHashAPI> {
  return (xxhash ??= import('xxhash-wasm').then(({ default: load }) => load()));
}

async function need(input: ByteReader, lengthBytes: number): Promise<Buffer> {
  if (lengthBytes === 0) return Buffer.alloc(0);
  const bytes = await input.take(lengthBytes);
  if (bytes.length < lengthBytes) throw cutOff();
  return bytes;
}

function cutOff(): UnreadableFileError {
  return new UnreadableFileError('its zstd data is cut off: it may still be being written, or a copy of it failed');
}

function corrupt(cause: string): UnreadableFileError {
  return new UnreadableFileError(`its zstd data is corrupt (${cause})`);
}
