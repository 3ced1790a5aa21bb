// Instants, hours, days and spans of time, in UTC, and the zones that turn wall times into them.
// The ground floor: any folder may use it.
export {
  DAY_MS,
  dayOfDate,
  dayOfOrdinal,
  dayOfWeekDate,
  formatDay,
  formatMinute,
  HOUR_MS,
  MAX_TIME_MS,
  MIN_TIME_MS,
  MINUTE_MS,
} from './dates';
export {
  EVERY_HOUR,
  hourOf,
  hourOrNull,
  hourStartMs,
  isUndated,
  parseHour,
  parseHourRange,
  UNDATED,
  UNDATED_SPAN,
  type Hour,
  type HourRange,
} from './hours';
export { parseServiceDates, type ServiceDates } from './service-dates';
export { formatLocalMinute, formatLocalSecond } from './local-time';
export { coarsenSpans, mergeSpans, touches, type Span } from './spans';
export { zoneNamed, type Zone } from './zones';
