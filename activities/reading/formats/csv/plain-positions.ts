import { MAX_TIME_MS, MIN_TIME_MS } from '../../../time';
import { MAX_LAT, MAX_LNG } from '../../events/parse-fix';
import { MAX_ID_LENGTH } from '../../limits';
import type { Reading } from '../../records/reading';
import { COMMA, CR, DOT, LF, QUOTE } from '../text/characters';
import { hashOn, plainIdAt } from '../text/plain-ids';
import { NO_MATCH, NumberSlot } from '../text/slot';
import type { TextWindow } from '../text/text-window';
import { TimeSlot } from '../text/time-slot';

/** The bytes of ids that need no second look: nothing to trim, unquote or decode. */
export const IS_ORDINARY = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[\w.:/#-]/.test(String.fromCharCode(byte))),
);

/** The places of these in an entry's columns. */
const VEHICLE = 0;
const TIME = 1;
const LAT = 2;
const LNG = 3;

/**
 * The fast path: reads a position in one pass over its row, if every cell has its plainest spelling. Any other row goes
 * the general way, so this affects the speed and never the result.
 */
export class PlainPositions {
  /** For each cell of a row, which of the four it is, or -1. */
  private readonly roles: Int32Array;
  private readonly time = new TimeSlot();
  private readonly lat: NumberSlot;
  private readonly lng: NumberSlot;
  private id = '';

  /** Null for a table that has other fields than a position's four, each in a column of its own. */
  static of(reading: Reading, delimiter: number, places: number[], width: number): PlainPositions | null {
    const { holds, under } = reading.entry ?? {};
    const fits = holds === 'positions' && !under && places.length === 4 && new Set([-1, ...places]).size === 5;
    return fits ? new PlainPositions(reading, delimiter, places, width) : null;
  }

  private constructor(
    private readonly reading: Reading,
    private readonly delimiter: number,
    places: number[],
    width: number,
  ) {
    this.roles = Int32Array.from({ length: width }, (_, cell) => places.indexOf(cell));
    const otherPoint = delimiter === COMMA ? DOT : COMMA;
    this.lat = new NumberSlot(MAX_LAT, otherPoint);
    this.lng = new NumberSlot(MAX_LNG, otherPoint);
  }

  /** Adds the row at `start` to the batch and returns the place after its line end, or returns NO_MATCH. */
  read(window: TextWindow, start: number): number {
    const { roles, time, reading, delimiter } = this;
    const { bytes } = window;
    const stop = Math.min(start + reading.maxRecordBytes, bytes.length);
    let index = start;
    for (let cell = 0; cell < roles.length; cell++) {
      const isQuoted = bytes[index] === QUOTE;
      const from = isQuoted ? index + 1 : index;
      const role = roles[cell];
      if (role === LAT) index = this.lat.read(window, from);
      else if (role === LNG) index = this.lng.read(window, from);
      else if (role === VEHICLE) index = this.readId(bytes, from);
      else if (role !== TIME) index = skipCell(bytes, from, stop, isQuoted ? QUOTE : delimiter);
      else if ((index = time.readIso(bytes, from)) === NO_MATCH) index = time.readEpoch(window, from);
      if (index === NO_MATCH || (isQuoted && bytes[index++] !== QUOTE) || index >= stop) return NO_MATCH;
      const after = bytes[index++];
      if (cell < roles.length - 1 ? after !== delimiter : after !== LF && after !== CR) return NO_MATCH;
    }

    const atMs = time.isWall ? reading.times.zone.instantOf(time.valueMs) : time.valueMs;
    if (typeof atMs !== 'number' || atMs < MIN_TIME_MS || atMs > MAX_TIME_MS) return NO_MATCH;
    const lat = this.lat.value;
    const lng = this.lng.value;
    reading.batch.events.push({
      on: 'vehicle',
      kind: 'update',
      organizationId: reading.organization,
      id: this.id,
      atMs,
      breakId: null,
      fix: lat === 0 && lng === 0 ? null : { atMs, lat, lng },
    });
    return bytes[index] === LF ? index + 1 : index;
  }

  private readId(bytes: Buffer, start: number): number {
    const stop = Math.min(start + MAX_ID_LENGTH, bytes.length);
    let end = start;
    let hash = 0;
    for (; end < stop && IS_ORDINARY[bytes[end]!] === 1; end++) hash = hashOn(hash, bytes[end]!);
    this.id = plainIdAt(bytes, start, end, hash)!;
    return end === start || this.id === 'NULL' ? NO_MATCH : end;
  }
}

/** Stops at `mark`, and at any quote or line end, for the caller to judge. */
function skipCell(bytes: Buffer, start: number, stop: number, mark: number): number {
  let index = start;
  for (; index < stop; index++) {
    const code = bytes[index]!;
    if (code === mark || (code <= QUOTE && (code === QUOTE || code === LF || code === CR))) break;
  }
  return index;
}
