import type { FleetEvent } from '../../events/fleet-event';
import { MAX_LAT, MAX_LNG } from '../../events/parse-fix';
import { MAX_ID_LENGTH } from '../../limits';
import { idAt, type KnownId } from '../../records/known-ids';
import type { BatchBuilder } from '../../records/record-batch';
import { QUOTE } from '../text/characters';
import { EVENT_FIELDS } from './fields';
import { scanRecord, type Scalar } from './scan-record';
import type { TextWindow } from '../text/text-window';
import { isPlain, isQuoted, NO_MATCH, NumberSlot, TextSlot, type Slot } from '../text/slot';
import { TimeSlot } from '../text/time-slot';

const MAX_EXAMPLE_BYTES = 4096;
/** Learning costs a second scan, which records of ever-changing shape should not pay each time. */
const MISSES_BETWEEN_LESSONS = 32;

/**
 * The fast path. Nearly all of a lake is position updates from one writer, which differ only in their values.
 * So one that the general path has accepted becomes a template: fixed bytes, with slots between them. A record that
 * fits has the same JSON structure, whatever its key order, spacing and extra fields, and only its values need reading.
 * Any other goes the general way, so what was learned affects the speed and never the result.
 */
export class UpdateTemplate {
  private readonly organizationId = new IdSlot();
  private readonly id = new IdSlot();
  private readonly at = new TimeSlot();
  private readonly fixAt = new TimeSlot();
  private readonly lat = new NumberSlot(MAX_LAT);
  private readonly lng = new NumberSlot(MAX_LNG);
  private readonly slotsByPath = new Map<string, Slot>([
    ['organization_id', this.organizationId],
    ['at', this.at],
    ['data.id', this.id],
    ['data.location.at', this.fixAt],
    ['data.location.lat', this.lat],
    ['data.location.lng', this.lng],
  ]);
  private steps: { before: Literal; slot: Slot }[] = [];
  private ending: Literal | null = null;
  private missesToNextLesson = 0;

  /** Whether an id of the event that was read last was not UTF-8. */
  get notUtf8(): boolean {
    return this.id.notUtf8 || this.organizationId.notUtf8;
  }

  /** Adds the event at `start` to the batch and returns its end, or returns NO_MATCH. */
  read(window: TextWindow, start: number, maxBytes: number, batch: BatchBuilder, wallIsUtc = true): number {
    let index = start;
    for (const { before, slot } of this.steps) {
      if (!before.isAt(window, index)) return NO_MATCH;
      index = slot.read(window, index + before.length);
      if (index === NO_MATCH) return NO_MATCH;
    }
    if (!this.ending?.isAt(window, index)) return NO_MATCH;
    const end = index + this.ending.length;
    if (end - start > maxBytes || (!wallIsUtc && (this.at.isWall || this.fixAt.isWall))) return NO_MATCH;

    const { organizationId, id, at, fixAt, lat, lng } = this;
    batch.addUpdate(organizationId.value, id.value, at.valueMs, fixAt.valueMs, lat.value, lng.value);
    return end;
  }

  /** Tells of the record at `start`, which did not fit, and from which the general path has read `event`. */
  offer(window: TextWindow, start: number, event: FleetEvent): void {
    if (event.kind !== 'update' || !event.fix || this.missesToNextLesson-- > 0) return;
    this.missesToNextLesson = MISSES_BETWEEN_LESSONS;
    const scalars: Scalar[] = [];
    const { end, fault } = scanRecord(window, start, MAX_EXAMPLE_BYTES, EVENT_FIELDS, scalars);
    if (fault) return;

    const steps: typeof this.steps = [];
    let literalStart = start;
    for (const scalar of scalars) {
      const quoteBytes = window.bytes[scalar.start] === QUOTE ? 1 : 0;
      const slot = scalar.path === undefined ? extraSlot(window, scalar) : this.slotsByPath.get(scalar.path);
      if (!slot) continue;
      // A repeated field would have to be compared with its twin.
      if (steps.some((step) => step.slot === slot)) return;
      steps.push({ before: new Literal(window, literalStart, scalar.start + quoteBytes), slot });
      literalStart = scalar.end - quoteBytes;
    }
    // An event may have had its organization from the mapping, and the next file may have another.
    if (!steps.some((step) => step.slot === this.organizationId)) return;
    this.steps = steps;
    this.ending = new Literal(window, literalStart, end);
  }
}

/** None for `true`, `false` and `null`, which stay part of the fixed bytes. */
function extraSlot(window: TextWindow, { start }: Scalar): Slot | undefined {
  if (window.bytes[start] === QUOTE) return new TextSlot();
  return window.matchesAt(/^[-\d]/, start) ? new NumberSlot(Infinity) : undefined;
}

/** An id with no escapes, in quotes or as a number. */
class IdSlot implements Slot {
  value = '';
  notUtf8 = false;
  private last: KnownId | undefined;
  private readonly number = new NumberSlot(Infinity);

  read(window: TextWindow, start: number): number {
    const { bytes } = window;
    const end = isQuoted(window, start) ? closingQuote(bytes, start) : this.number.read(window, start);
    if (end <= start || end - start > MAX_ID_LENGTH) return NO_MATCH;
    const known = (this.last = idAt(bytes, start, end, this.last));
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

const WORD_BYTES = 8;

/**
 * Fixed bytes, compared eight at a time as doubles. That gives no false match: only the two zeros are equal with
 * different bits, and a zero needs NUL bytes, which valid JSON does not have.
 */
class Literal {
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
