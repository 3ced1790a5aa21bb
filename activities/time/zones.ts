import { DAY_MS, dayOfDate, formatDay } from './dates';

const MAX_KEPT_DAYS = 10_000;

/** A zone's offsets around one day. Without a change of the clocks, the two are equal. */
interface Offsets {
  beforeMs: number;
  afterMs: number;
  changeAtMs: number;
}

const zones = new Map<string, Zone>();

/** Throws a RangeError for a name that the tz database does not have. */
export function zoneNamed(name: string): Zone {
  let zone = zones.get(name);
  if (!zone) zones.set(name, (zone = new Zone(name)));
  return zone;
}

/** A time zone. A wall time is what its clocks show, counted in milliseconds as if it were UTC. */
export class Zone {
  /** None for UTC: the first use of Intl costs a short run tens of milliseconds. */
  private readonly format: Intl.DateTimeFormat | null;
  private readonly offsetsByDay = new Map<number, Offsets>();

  constructor(readonly name: string) {
    const n = 'numeric';
    const parts = { year: n, month: n, day: n, hour: n, minute: n, second: n, hourCycle: 'h23' } as const;
    this.format = name === 'UTC' ? null : new Intl.DateTimeFormat('en-US', { timeZone: name, ...parts });
  }

  /** The one instant at which the clocks show a wall time, or why there is no such one. */
  instantOf(wallMs: number): number | 'twice' | 'never' {
    if (!this.format) return wallMs;
    const { beforeMs, afterMs, changeAtMs } = this.offsetsAround(wallMs);
    const isBefore = wallMs - beforeMs < changeAtMs;
    const isAfter = wallMs - afterMs >= changeAtMs;
    if (isBefore === isAfter) return isBefore ? 'twice' : 'never';
    return wallMs - (isBefore ? beforeMs : afterMs);
  }

  /** As calendars do it: the first of two instants, and for a skipped time, the one that the old clock would give. */
  scheduledInstantOf(wallMs: number): number {
    const instant = this.instantOf(wallMs);
    return typeof instant === 'number' ? instant : wallMs - this.offsetsAround(wallMs).beforeMs;
  }

  /** The date that the clocks show at an instant, as `2024-03-05`. */
  dateAt(timeMs: number): string {
    const { beforeMs, afterMs, changeAtMs } = this.offsetsAround(timeMs);
    return formatDay(timeMs + (timeMs < changeAtMs ? beforeMs : afterMs));
  }

  offsetMsAt(timeMs: number): number {
    if (!this.format) return 0;
    const shown = this.format.format(timeMs).match(/\d+/g)!.map(Number);
    const [month = 0, day = 0, year = 0, hour = 0, minute = 0, second = 0] = shown;
    const wallMs = dayOfDate(year, month, day) * DAY_MS + ((hour * 60 + minute) * 60 + second) * 1000;
    return wallMs - Math.floor(timeMs / 1000) * 1000;
  }

  /** Intl takes microseconds for each answer, so it is asked only a few times for each day. */
  private offsetsAround(wallMs: number): Offsets {
    const day = Math.floor(wallMs / DAY_MS);
    let offsets = this.offsetsByDay.get(day);
    if (offsets) return offsets;
    let [earlyMs, lateMs] = [(day - 1) * DAY_MS, (day + 2) * DAY_MS];
    const [beforeMs, afterMs] = [this.offsetMsAt(earlyMs), this.offsetMsAt(lateMs)];
    while (beforeMs !== afterMs && lateMs - earlyMs > 1) {
      const middleMs = Math.floor((earlyMs + lateMs) / 2);
      if (this.offsetMsAt(middleMs) === beforeMs) earlyMs = middleMs;
      else lateMs = middleMs;
    }
    if (this.offsetsByDay.size === MAX_KEPT_DAYS) this.offsetsByDay.clear();
    this.offsetsByDay.set(day, (offsets = { beforeMs, afterMs, changeAtMs: lateMs }));
    return offsets;
  }
}
