import { DAY_MS, hourStartMs, UNDATED, type Hour, type Span } from '../../time';

/**
 * A year's export may be named after its first day, and one of many years after the day on which it was made. A GPS
 * week rollover shifts a date by nearly twenty years.
 */
const AROUND_HOUR = { beforeMs: 3650 * DAY_MS, afterMs: 400 * DAY_MS };
/** Clocks that have lost the time start from 1970, 1980, August 1999 or New Year 2000, or take `70` for 2070. */
const PLAUSIBLE: Span = { startMs: Date.UTC(2000, 1), finishMs: Date.UTC(2060, 0) };

/** When the fixes in a file of this partition may have been taken. Any others have a wrong clock, or were misread. */
export function likelyTimes(hour: Hour): Span {
  if (hour === UNDATED) return PLAUSIBLE;
  return {
    startMs: Math.max(PLAUSIBLE.startMs, hourStartMs(hour) - AROUND_HOUR.beforeMs),
    finishMs: Math.min(PLAUSIBLE.finishMs, hourStartMs(hour) + AROUND_HOUR.afterMs),
  };
}
