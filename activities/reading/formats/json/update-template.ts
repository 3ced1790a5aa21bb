import type { FleetEvent } from '../../events/fleet-event';
import { MAX_LAT, MAX_LNG } from '../../events/parse-fix';
import type { BatchBuilder } from '../../records/record-batch';
import { QUOTE } from '../text/characters';
import { EVENT_FIELDS } from './fields';
import { scanRecord, type Scalar } from './scan-record';
import type { TextWindow } from '../text/text-window';
import { IdSlot } from '../text/id-slot';
import { Literal } from '../text/literal';
import { NO_MATCH, NumberSlot, TextSlot, type Slot } from '../text/slot';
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
