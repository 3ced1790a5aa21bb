import { DAY_MS, MAX_TIME_MS, MIN_TIME_MS, MINUTE_MS, zoneNamed, type Span } from '../time';
import type { Mapping } from './mapping';
import { WEEKDAYS } from './names';

/** Plain JSON, and the same text for calendars that mean the same. */
export type Calendar = Pick<Mapping, 'timezone' | 'periods'>;

export interface CalendarPeriod extends Span {
  /** The local date of the start, and the name: `2024-03-30-night`. */
  id: string;
}

/** Null where the mapping has no periods. */
export function calendarOf({ timezone, periods }: Mapping): Calendar | null {
  return periods.length === 0 ? null : { timezone, periods };
}

/** The periods that share an instant with a span, in order of start. Both ends of each are included. */
export function calendarPeriods({ timezone, periods }: Calendar, span: Span): CalendarPeriod[] {
  const zone = zoneNamed(timezone);
  const found: CalendarPeriod[] = [];
  // A period is about a day long at most, and a zone less than a day from UTC.
  for (let day = Math.floor(span.startMs / DAY_MS) - 2; day <= span.finishMs / DAY_MS + 1; day++) {
    const midnight = new Date(day * DAY_MS);
    const weekday = WEEKDAYS[(midnight.getUTCDay() + 6) % 7]!;
    for (const { name, start, finish, days } of periods) {
      if (!days.includes(weekday)) continue;
      const startMs = zone.scheduledInstantOf(day * DAY_MS + clockMsOf(start));
      const finishDay = finish > start ? day : day + 1;
      // A start in the hour that the clocks skip can fall after a finish just beyond that hour.
      const finishMs = Math.max(startMs, zone.scheduledInstantOf(finishDay * DAY_MS + clockMsOf(finish)));
      if (startMs > span.finishMs || finishMs < span.startMs) continue;
      if (startMs < MIN_TIME_MS || finishMs > MAX_TIME_MS) continue;
      found.push({ id: `${midnight.toISOString().slice(0, 10)}-${name}`, startMs, finishMs });
    }
  }
  return found.sort((a, b) => a.startMs - b.startMs);
}

function clockMsOf(clock: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = clock.split(':').map(Number);
  return (hours * 60 + minutes) * MINUTE_MS + seconds * 1000;
}
