export interface Clock {
  /** `1 Jun 2019` */
  day(timeMs: number): string;
  /** `1 Jun 2019, 06:00` */
  minute(timeMs: number): string;
  /** `06:00:15` */
  second(timeMs: number): string;
  /** `1 Jun 2019, 06:00 – 09:00` */
  span(startMs: number, finishMs: number): string;
}

/** Tells times in the report's zone, whatever the reader's own is. */
export function clockOf(timeZone: string): Clock {
  const format = (options: Intl.DateTimeFormatOptions): ((timeMs: number) => string) => {
    const formatter = new Intl.DateTimeFormat('en-GB', { ...options, timeZone });
    return (timeMs) => formatter.format(timeMs);
  };
  const day = format({ dateStyle: 'medium' });
  const time = format({ timeStyle: 'short' });
  const minute = (timeMs: number): string => `${day(timeMs)}, ${time(timeMs)}`;
  return {
    day,
    minute,
    second: format({ timeStyle: 'medium' }),
    span: (startMs, finishMs) => `${minute(startMs)} – ${(day(startMs) === day(finishMs) ? time : minute)(finishMs)}`,
  };
}
