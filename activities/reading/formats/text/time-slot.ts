import * as time from '../../../time';
import { epochToMs } from '../../events/parse-time';
import { COLON, DOT, MINUS, PLUS, SPACE } from './characters';
import type { TextWindow } from './text-window';
import { digitAt, isQuoted, NO_MATCH, NumberSlot, type Slot } from './slot';

// Compiled, each use of a name from an index is a call, which would cost this path a tenth of its speed.
const { DAY_MS, dayOfDate, HOUR_MS, MAX_TIME_MS, MIN_TIME_MS, MINUTE_MS } = time;

const LETTER_T = 0x54;
const LETTER_Z = 0x5a;

/** A time such as 2019-06-01T18:17:10, with or without a fraction and a zone of `Z` or `+02:00`; or an epoch. */
export class TimeSlot implements Slot {
  valueMs = NaN;
  /** Whether the value had no zone, and was taken for UTC. */
  isWall = false;
  private readonly epoch = new NumberSlot(Infinity);
  private lastDate = -1;
  private lastDayMs = NaN;

  read(window: TextWindow, start: number): number {
    const isoEnd = isQuoted(window, start) ? this.readIso(window.bytes, start) : NO_MATCH;
    return isoEnd === NO_MATCH ? this.readEpoch(window, start) : isoEnd;
  }

  readEpoch(window: TextWindow, start: number): number {
    const end = this.epoch.read(window, start);
    const epochMs = end === NO_MATCH ? null : epochToMs(this.epoch.value);
    if (epochMs === null) return NO_MATCH;
    this.valueMs = epochMs;
    this.isWall = false;
    return end;
  }

  readIso(bytes: Buffer, start: number): number {
    const mark = bytes[start + 10];
    if ((mark !== LETTER_T && mark !== SPACE) || bytes[start + 16] !== COLON) return NO_MATCH;
    const second = twoDigitsAt(bytes, start + 17);
    if (second < 0 || second > 59) return NO_MATCH;
    let timeMs = this.dayMsAt(bytes, start) + hoursAndMinutesMsAt(bytes, start + 11) + second * 1000;

    let index = start + 19;
    if (bytes[index] === DOT && digitAt(bytes, index + 1) >= 0) {
      let placeMs = 100;
      for (let digit = digitAt(bytes, ++index); digit >= 0; digit = digitAt(bytes, ++index)) {
        timeMs += digit * placeMs;
        placeMs = (placeMs / 10) | 0;
      }
    }
    const zone = bytes[index];
    this.isWall = zone !== LETTER_Z && zone !== PLUS && zone !== MINUS;
    if (zone === LETTER_Z) index++;
    else if (zone === PLUS || zone === MINUS) {
      timeMs += (zone === PLUS ? -1 : 1) * hoursAndMinutesMsAt(bytes, index + 1);
      index += 6;
    }
    this.valueMs = timeMs;
    // A fault in any part has left NaN, which fails this too.
    return timeMs >= MIN_TIME_MS && timeMs <= MAX_TIME_MS ? index : NO_MATCH;
  }

  private dayMsAt(bytes: Buffer, start: number): number {
    const year = twoDigitsAt(bytes, start) * 100 + twoDigitsAt(bytes, start + 2);
    const month = twoDigitsAt(bytes, start + 5);
    const day = twoDigitsAt(bytes, start + 8);
    if (year < 0 || month < 0 || day < 0 || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return NaN;
    const date = year * 10_000 + month * 100 + day;
    if (date !== this.lastDate) {
      this.lastDate = date;
      this.lastDayMs = dayOfDate(year, month, day) * DAY_MS;
    }
    return this.lastDayMs;
  }
}

function hoursAndMinutesMsAt(bytes: Buffer, start: number): number {
  const hour = twoDigitsAt(bytes, start);
  const minute = twoDigitsAt(bytes, start + 3);
  const valid = hour >= 0 && hour <= 23 && minute >= 0 && minute <= 59 && bytes[start + 2] === COLON;
  return valid ? hour * HOUR_MS + minute * MINUTE_MS : NaN;
}

function twoDigitsAt(bytes: Buffer, index: number): number {
  return digitAt(bytes, index) * 10 + digitAt(bytes, index + 1);
}
