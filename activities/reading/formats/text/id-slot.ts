import { isUtf8 } from 'node:buffer';
import { decodeByteText } from '../../bytes/byte-text';
import { MAX_SHARED_IDS, sharedId } from '../../events/parse-id';
import { MAX_ID_LENGTH } from '../../limits';
import { QUOTE } from './characters';
import type { TextWindow } from './text-window';
import { Literal } from './literal';
import { hashOn, plainIdAt } from './plain-ids';
import { isPlain, isQuoted, NO_MATCH, NumberSlot, type Slot } from './slot';

/** A spelling is the quickest to compare, and takes several times the memory of its id. */
const MAX_SPELLED_ASCII_IDS = 4096;

interface KnownId {
  /** With the closing quote, so that it does not match the start of a longer id. */
  spelling: Literal;
  id: string;
  notUtf8: boolean;
}

/** An id with no escapes. A quoted one that was met before is known by its bytes, with no string made for it. */
export class IdSlot implements Slot {
  value = '';
  notUtf8 = false;
  private readonly number = new NumberSlot(Infinity);
  private last: KnownId | undefined;
  private readonly knownByHash = new Map<number, KnownId>();

  read(window: TextWindow, start: number): number {
    if (!isQuoted(window, start)) return this.readNumber(window, start);
    if (this.last?.spelling.isAt(window, start)) return this.take(this.last, start);
    const { bytes } = window;
    const stop = Math.min(start + MAX_ID_LENGTH, bytes.length);
    let end = start;
    let hash = 0;
    for (; end < stop && isPlain(bytes[end]!); end++) hash = hashOn(hash, bytes[end]!);
    if (end === start || bytes[end] !== QUOTE) return NO_MATCH;

    let known = this.knownByHash.get(hash);
    if (known?.spelling.isAt(window, start)) return this.take(known, start);
    const plain = this.knownByHash.size >= MAX_SPELLED_ASCII_IDS ? plainIdAt(bytes, start, end, hash) : null;
    if (plain !== null) {
      this.value = plain;
      this.notUtf8 = false;
      return end;
    }
    const id = sharedId(decodeByteText(window.slice(start, end)));
    // Whether this is a fault depends on the file's encoding, which only the general path knows.
    if (id.includes('\ufffd')) return NO_MATCH;
    if (this.knownByHash.size === MAX_SHARED_IDS) this.knownByHash.clear();
    known = { spelling: new Literal(window, start, end + 1), id, notUtf8: !isUtf8(bytes.subarray(start, end)) };
    this.knownByHash.set(hash, known);
    return this.take(known, start);
  }

  private take(known: KnownId, start: number): number {
    this.last = known;
    this.value = known.id;
    this.notUtf8 = known.notUtf8;
    return start + known.spelling.length - 1;
  }

  private readNumber(window: TextWindow, start: number): number {
    const end = this.number.read(window, start);
    if (end === NO_MATCH || end - start > MAX_ID_LENGTH) return NO_MATCH;
    this.value = sharedId(window.slice(start, end));
    this.notUtf8 = false;
    return end;
  }
}
