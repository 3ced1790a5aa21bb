import { DAY_MS, MAX_TIME_MS } from '../../../time';
import { Timestamp } from '../../events/values';
import type { Shown } from './number-format';

/** Day 0, for all days from March 1900 on. Excel takes 1900 for a leap year, so earlier days count from the next. */
const ZERO_MS = Date.UTC(1899, 11, 30);
const ZERO_1904_MS = Date.UTC(1904, 0, 1);
const MARCH_1900_DAYS = 61;
/** A number of days with all the 15 digits that spreadsheets keep is this near to what it stands for. */
const EXACT_MS = 0.005;
const MIN_ROUNDED_PLACES = 6;
const ISO = /^(\d{4}-\d\d-\d\d)?T?(?:(\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?)?Z?$/;

/** A cell that holds a date, a time of day or both. It has no zone. */
export class Moment {
  private constructor(
    /** Null for a time of day alone. */
    private readonly dayMs: number | null,
    private readonly clockMs: number,
    private readonly shown: Shown,
  ) {}

  /** Null for a number that is no day of the calendar. */
  static ofDays(days: number, shown: Shown, is1904: boolean): Moment | null {
    const ms = millisecondsOf(days);
    if (!(ms >= 0 && ZERO_1904_MS + ms < MAX_TIME_MS)) return null;
    const isEarly = days < MARCH_1900_DAYS;
    const clockMs = ms % DAY_MS;
    if (shown === 'duration' && isEarly) return new Moment(null, ms, shown);
    if (days < 1 || (shown === 'clock' && isEarly)) return new Moment(null, clockMs, shown);
    return new Moment((is1904 ? ZERO_1904_MS : ZERO_MS + (isEarly ? DAY_MS : 0)) + ms - clockMs, clockMs, shown);
  }

  /** As strict files write it. Null for any other text. */
  static ofIso(text: string, shown: Shown | null): Moment | null {
    const [, date, hours, minutes = 0, seconds = 0] = ISO.exec(text) ?? [];
    if (date === undefined && hours === undefined) return null;
    const clockMs = Math.round(((Number(hours ?? 0) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000);
    const dayMs = date === undefined || date < '1900' ? ZERO_MS : Date.parse(date);
    return Moment.ofDays((dayMs - ZERO_MS + clockMs) / DAY_MS, shown ?? (hours === undefined ? 'date' : 'both'), false);
  }

  /** All that it holds. A date or a clock alone is text, so that it cannot pass for an instant. */
  whole(): Timestamp | string {
    const { dayMs, clockMs, shown } = this;
    if (dayMs === null) return clockText(clockMs);
    return shown === 'date' && clockMs === 0 ? dateText(dayMs) : new Timestamp(dayMs + clockMs, true);
  }

  /** What it shows. A column of dates and one of clocks may both hold the whole time. */
  part(): Timestamp | string {
    const { dayMs, clockMs, shown } = this;
    if (shown === 'clock' || shown === 'duration') return clockText(clockMs);
    return shown === 'date' && dayMs !== null ? dateText(dayMs) : this.whole();
  }

  toString(): string {
    return String(this.whole());
  }
}

/** Some writers keep few places. Where the rounding of a whole second gives these digits, that second is meant. */
function millisecondsOf(days: number): number {
  const exactMs = days * DAY_MS;
  const ms = Math.round(exactMs);
  if (Math.abs(exactMs - ms) < EXACT_MS) return ms;
  const places = Math.max(String(days).split('.')[1]?.length ?? 0, MIN_ROUNDED_PLACES);
  const secondMs = Math.round(exactMs / 1000) * 1000;
  return Math.abs(exactMs - secondMs) <= DAY_MS / 10 ** places / 2 + EXACT_MS ? secondMs : ms;
}

function dateText(dayMs: number): string {
  return new Date(dayMs).toISOString().slice(0, 10);
}

function clockText(ms: number): string {
  const hours = String(Math.floor((ms * 24) / DAY_MS)).padStart(2, '0');
  return hours + new Date(ms).toISOString().slice(13, ms % 1000 === 0 ? 19 : 23);
}
