import { zoneNamed } from './zones';

/** `2019-06-01 20:17:10`, as the clocks of a zone show it. */
export function formatLocalSecond(time: Date | number, timeZone: string): string {
  const timeMs = Number(time);
  return new Date(timeMs + zoneNamed(timeZone).offsetMsAt(timeMs)).toISOString().slice(0, 19).replace('T', ' ');
}

/** `2019-06-01 20:17`. */
export function formatLocalMinute(time: Date | number, timeZone: string): string {
  return formatLocalSecond(time, timeZone).slice(0, 16);
}
