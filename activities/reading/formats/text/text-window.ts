import type { ByteText } from '../../bytes/byte-text';

/** No pattern looks further than this, so none can tell the end of a window from that of the file. */
export const PATTERN_REACH_BYTES = 4096;

const PIECE_BYTES = 4 * PATTERN_REACH_BYTES;

/** A stretch of a file. It is turned into text only in the pieces that are asked for: the fast path needs none. */
export class TextWindow {
  readonly view: DataView;
  private piece: ByteText = '';
  private pieceStart = 0;

  constructor(readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  slice(start: number, end: number): ByteText {
    if (start < this.pieceStart || Math.min(end, this.bytes.length) > this.pieceStart + this.piece.length) {
      this.piece = this.bytes.toString('latin1', start, Math.max(end, start + PIECE_BYTES));
      this.pieceStart = start;
    }
    return this.piece.slice(start - this.pieceStart, end - this.pieceStart);
  }

  /** The end of the run of equal bytes at `index`. It goes four at a time, as a gzip bomb is gigabytes of one byte. */
  endOfRun(index: number, stop: number): number {
    const { bytes, view } = this;
    const word = Math.imul(bytes[index]!, 0x01010101);
    let end = index + 1;
    while (end + 4 <= stop && view.getInt32(end, true) === word) end += 4;
    while (end < stop && bytes[end] === bytes[index]) end++;
    return end;
  }

  /** Whether a pattern that begins with `^` matches at `index`. */
  matchesAt(pattern: RegExp, index: number): boolean {
    return pattern.test(this.slice(index, index + PATTERN_REACH_BYTES));
  }
}
