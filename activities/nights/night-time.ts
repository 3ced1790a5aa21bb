import type { NightTime } from '../warehouse';

/** The time of day in a schedule's specification. */
export function nightTimeOf(spec: {
  calendars?: Array<Record<'hour' | 'minute', Array<{ start: number }>>>;
  timezone?: string;
}): NightTime {
  const twoDigits = (part: 'hour' | 'minute'): string =>
    String(spec.calendars?.[0]?.[part][0]?.start ?? 0).padStart(2, '0');
  return { at: `${twoDigits('hour')}:${twoDigits('minute')}`, timezone: spec.timezone ?? 'UTC' };
}
