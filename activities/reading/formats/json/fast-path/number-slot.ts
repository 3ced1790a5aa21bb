import { DOT, MINUS } from '../characters';
import type { TextWindow } from '../text-window';
import { digitAt, NO_MATCH, type Slot } from './slot';

/** Up to this many digits, both the digits and the power of ten are exact doubles, so their quotient is rounded right. */
const EXACT_DIGITS = 15;

/** A JSON number with no exponent, and no further from zero than `limit`. */
export class NumberSlot implements Slot {
  value = NaN;

  constructor(private readonly limit: number) {}

  read(window: TextWindow, start: number): number {
    const { bytes } = window;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let index = first;
    let digits = 0;
    let scale = 1;
    for (let digit = digitAt(bytes, index); digit >= 0; digit = digitAt(bytes, ++index)) digits = digits * 10 + digit;
    if (index === first || (index > first + 1 && digitAt(bytes, first) === 0)) return NO_MATCH;
    if (bytes[index] === DOT) {
      for (let digit = digitAt(bytes, ++index); digit >= 0; digit = digitAt(bytes, ++index)) {
        digits = digits * 10 + digit;
        scale *= 10;
      }
      if (scale === 1) return NO_MATCH;
    }
    const size = index - first <= EXACT_DIGITS ? digits / scale : Number(window.slice(first, index));
    // Subtracting, unlike negating, never gives -0.
    this.value = first === start ? size : 0 - size;
    return size <= this.limit ? index : NO_MATCH;
  }
}
