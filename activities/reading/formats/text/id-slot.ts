import { MAX_ID_LENGTH } from '../../limits';
import { idAt } from '../../records/known-ids';
import { QUOTE } from './characters';
import { isPlain, isQuoted, NO_MATCH, NumberSlot, type Slot } from './slot';
import type { TextWindow } from './text-window';

/** An id with no escapes, in quotes or as a number. */
export class IdSlot implements Slot {
  value = '';
  notUtf8 = false;
  private readonly number = new NumberSlot(Infinity);

  read(window: TextWindow, start: number): number {
    const { bytes } = window;
    const end = isQuoted(window, start) ? closingQuote(bytes, start) : this.number.read(window, start);
    if (end <= start || end - start > MAX_ID_LENGTH) return NO_MATCH;
    const known = idAt(bytes, start, end);
    // Whether this is a fault depends on the file's encoding, which only the general path knows.
    if (!known.isOrdinary && known.id.includes('\ufffd')) return NO_MATCH;
    this.value = known.id;
    this.notUtf8 = known.notUtf8;
    return end;
  }
}

function closingQuote(bytes: Buffer, start: number): number {
  const stop = Math.min(start + MAX_ID_LENGTH, bytes.length);
  let end = start;
  while (end < stop && isPlain(bytes[end]!)) end++;
  return bytes[end] === QUOTE ? end : NO_MATCH;
}
