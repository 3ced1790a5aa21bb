export const DAY_MS = 86_400_000;

export interface Clock {
  /** `Sat 1 Jun 2019` */
  day(timeMs: number): string;
  /** `Saturday 1 June 2019` */
  longDay(timeMs: number): string;
  /** `Sat 1 Jun 2019, 06:00` */
  minute(timeMs: number): string;
  /** `06:00:15` */
  second(timeMs: number): string;
  /** `Sat 1 Jun 2019, 06:00 – 09:00` */
  span(startMs: number, finishMs: number): string;
}

/** Tells times in the report's zone, whatever the reader's own is. */
export function clockOf(timeZone: string): Clock {
  const timeOf = (timeStyle: 'short' | 'medium'): ((timeMs: number) => string) => {
    const formatter = new Intl.DateTimeFormat('en-GB', { timeStyle, timeZone });
    return (timeMs) => formatter.format(timeMs);
  };
  // The names are American, because the British short form of September is "Sept", which nobody searches for.
  const dayOf = (names: 'short' | 'long'): ((timeMs: number) => string) => {
    const options = { weekday: names, day: 'numeric', month: names, year: 'numeric', timeZone } as const;
    const formatter = new Intl.DateTimeFormat('en-US', options);
    return (timeMs) => formatter.format(timeMs).replace(/^(\w+), (\w+) (\d+),/, '$1 $3 $2');
  };
  const [day, time] = [dayOf('short'), timeOf('short')];
  const minute = (timeMs: number): string => `${day(timeMs)}, ${time(timeMs)}`;
  return {
    day,
    longDay: dayOf('long'),
    minute,
    second: timeOf('medium'),
    span(startMs, finishMs) {
      // Midnight ends the day before, so that March does not seem to reach into April.
      const lastDay = day(Math.max(startMs, finishMs - 1));
      const finish = lastDay === day(finishMs) ? time(finishMs) : '24:00';
      return `${minute(startMs)} – ${lastDay === day(startMs) ? '' : `${lastDay}, `}${finish}`;
    },
  };
}

/** Tells a service date, which has no zone. */
export const CALENDAR = clockOf('UTC');
