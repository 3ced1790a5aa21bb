import type { TextWindow } from './text-window';

const WORD_BYTES = 8;

/**
 * Fixed bytes, compared eight at a time as doubles. That gives no false match: only the two zeros are equal with
 * different bits, and a zero needs NUL bytes, which valid JSON does not have.
 */
export class Literal {
  readonly length: number;
  private readonly codes: number[];
  private readonly words: number[] = [];

  constructor({ bytes, view }: TextWindow, start: number, end: number) {
    this.length = end - start;
    this.codes = this.length < WORD_BYTES ? [...bytes.subarray(start, end)] : [];
    if (this.length < WORD_BYTES) return;
    // The last word overlaps the one before it, so that no bytes are left over.
    for (let at = start; at < end; at += WORD_BYTES) {
      this.words.push(view.getFloat64(Math.min(at, end - WORD_BYTES), true));
    }
  }

  isAt({ bytes, view }: TextWindow, start: number): boolean {
    const { length, codes, words } = this;
    if (start + length > bytes.length) return false;
    if (length < WORD_BYTES) {
      for (let i = 0; i < length; i++) if (bytes[start + i] !== codes[i]) return false;
      return true;
    }
    const last = words.length - 1;
    for (let i = 0; i < last; i++) if (view.getFloat64(start + i * WORD_BYTES, true) !== words[i]) return false;
    return view.getFloat64(start + length - WORD_BYTES, true) === words[last];
  }
}
