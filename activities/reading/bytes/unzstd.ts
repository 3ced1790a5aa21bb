import type { XXHashAPI } from 'xxhash-wasm';
import { messageOf, UnreadableFileError } from '../../errors';
import { MAX_ZSTD_WINDOW_BYTES } from '../limits';
import type { ByteReader } from './byte-reader';
import { skipZeros } from './gunzip';

const MAGIC = Buffer.of(0x28, 0xb5, 0x2f, 0xfd);
const SINGLE_SEGMENT = 0x20;
const HAS_CHECKSUM = 0x04;
const REPEATED_BYTE_BLOCK = 1;

/**
 * fzstd reads a reference's distance from four bytes, and so may lose its second highest bit. That
 * turns a distance of 96 MiB or more into one of 64 or more, with no error. Every shorter one is read rightly.
 */
const MISREAD_FROM_BYTES = 96 * 1024 ** 2 - 3;
const MISREAD_AS_BYTES = 64 * 1024 ** 2 - 3;
const MAX_BLOCK_BYTES = 128 * 1024;
/** The descriptor of 512 KiB. That holds all the blocks that fzstd may gather before it unpacks the first. */
const TOLD_WINDOW = 9 << 3;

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
  const { header, contentBytes, windowBytes, hasChecksum } = await readFrameHeader(input);
  const { Decompress } = await import('fzstd');
  const hash = hasChecksum ? (await loadXxhash()).create64() : null;
  const output: Buffer[] = [];
  const history = new History(windowBytes);
  const stream = new Decompress((block) => {
    output.push(Buffer.from(block.buffer, block.byteOffset, block.length));
    history.takeBack();
  });
  let totalBytes = 0;
  let far: { wasMet: boolean } | undefined;
  for (let before = header, isLast = false; !isLast; before = Buffer.alloc(0)) {
    const blockHeader = await need(input, 3);
    const bits = blockHeader.readUIntLE(0, 3);
    const block = await need(input, ((bits >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : bits >> 3);
    isLast = (bits & 1) === 1;
    // The watch is slow, and a checksum makes it needless.
    if (Math.min(windowBytes, totalBytes + MAX_BLOCK_BYTES) >= MISREAD_FROM_BYTES)
      far ??= hash ? { wasMet: true } : watchForFarReferences(stateOf(stream));
    try {
      if (totalBytes > 0) history.lend(stateOf(stream));
      stream.push(Buffer.concat([before, blockHeader, block]), isLast);
    } catch (error) {
      throw corrupt(messageOf(error));
    }
    if (far?.wasMet && !hash) throw refersTooFar();
    for (const chunk of output.splice(0)) {
      if (!isLast) history.add(chunk);
      hash?.update(chunk);
      totalBytes += chunk.length;
      yield chunk;
    }
  }
  if (contentBytes !== null && totalBytes !== contentBytes) throw corrupt('its size is wrong');
  if (hash && (await need(input, 4)).readUInt32LE(0) !== Number(hash.digest() & 0xffffffffn)) {
    throw far ? refersTooFar('is corrupt, or ') : corrupt('its checksum is wrong');
  }
}

/** Its inner parts, by fzstd's names. The version is pinned, and the tests read through each. */
interface State {
  /** The window, and where in it the bytes so far end. */
  w: Uint8Array;
  e: number;
  /** The latest distances. */
  o: Int32Array;
}

function stateOf(stream: object): State {
  return (stream as { s: State }).s;
}

/**
 * fzstd moves its whole window after each block, which is 128 MiB with --long. So it is told of a small one, and is lent
 * this one for each block but the first few.
 */
class History {
  private bytes = new Uint8Array(0);
  private end = 0;
  private borrower?: State;
  private decoy?: Uint8Array;

  constructor(private readonly windowBytes: number) {}

  add(block: Uint8Array): void {
    if (this.end + block.length > this.bytes.length) {
      const kept = this.bytes.subarray(Math.max(0, this.end - this.windowBytes), this.end);
      const room = Math.min(8 * kept.length, Math.ceil(1.25 * this.windowBytes)) + block.length;
      if (room > this.bytes.length) this.bytes = new Uint8Array(room + MAX_BLOCK_BYTES);
      if (kept.buffer === this.bytes.buffer) this.bytes.copyWithin(0, kept.byteOffset, this.end);
      else this.bytes.set(kept);
      this.end = kept.length;
    }
    this.bytes.set(block, this.end);
    this.end += block.length;
  }

  lend(state: State): void {
    this.borrower = Object.assign(state, { w: this.bytes, e: this.end });
  }

  /** Once a block is unpacked, and before fzstd moves what it takes for its window. */
  takeBack(): void {
    if (this.borrower) this.borrower.w = this.decoy ??= new Uint8Array(MAX_BLOCK_BYTES);
  }
}

function watchForFarReferences(state: State): { wasMet: boolean } {
  const far = { wasMet: false };
  state.o = new Proxy(state.o, {
    set(distances, place, distanceBytes: number) {
      far.wasMet ||= distanceBytes >= MISREAD_AS_BYTES;
      return Reflect.set(distances, place, distanceBytes);
    },
  });
  return far;
}

/** For a frame that fzstd is to unpack all at once, where its references cannot be watched. */
export function mayReferTooFar(frame: Uint8Array, contentBytes: number): boolean {
  const windowBytes = frame[4]! & SINGLE_SEGMENT ? contentBytes : windowBytesOf(frame[5]!);
  return Math.min(windowBytes, contentBytes) >= MISREAD_FROM_BYTES;
}

function windowBytesOf(descriptor: number): number {
  return 2 ** (10 + (descriptor >> 3)) * (1 + (descriptor & 7) / 8);
}

interface FrameHeader {
  /** As fzstd is to see it, with a small window and no word of a checksum. */
  header: Buffer;
  contentBytes: number | null;
  windowBytes: number;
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
  const windowBytes = isSingle ? contentBytes : windowBytesOf(window[0]!);
  if (windowBytes > MAX_ZSTD_WINDOW_BYTES) {
    const limit = MAX_ZSTD_WINDOW_BYTES / 1024 ** 2;
    throw new UnreadableFileError(`its zstd window is over the limit of ${limit} MiB: pack it without --long`);
  }
  return {
    header: Buffer.concat([
      MAGIC,
      Buffer.of(flags & ~HAS_CHECKSUM),
      window.map((byte) => Math.min(byte, TOLD_WINDOW)),
      dictionary,
      size,
    ]),
    contentBytes: size.length > 0 ? contentBytes : null,
    windowBytes,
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

function refersTooFar(orElse = ''): UnreadableFileError {
  return new UnreadableFileError(
    `its zstd data ${orElse}refers back further than 64 MiB, which cannot be read safely: pack it without --long or --ultra`,
  );
}

function corrupt(cause: string): UnreadableFileError {
  return new UnreadableFileError(`its zstd data is corrupt (${cause})`);
}
