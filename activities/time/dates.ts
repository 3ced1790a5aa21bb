export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;

/** The first and last instants that every engine's date-time holds: the years 1000 to 9999, in UTC. */
export const MIN_TIME_MS = Date.UTC(1000, 0, 1);
export const MAX_TIME_MS = Date.UTC(10000, 0, 1) - 1;

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_FROM_YEAR_1_TO_1970 = 719_162;

/** Days since 1970 of a Gregorian date, or NaN where there is no such date. `Date.UTC` would roll 30 February over. */
export function dayOfDate(year: number, month: number, day: number): number {
  if (month < 1 || month > 12) return NaN;
  const leapDay = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  const before = DAYS_BEFORE_MONTH[month - 1]!;
  if (day < 1 || day > DAYS_BEFORE_MONTH[month]! - before + (month === 2 ? leapDay : 0)) return NaN;
  const years = year - 1;
  const yearDays = years * 365 + Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return yearDays - DAYS_FROM_YEAR_1_TO_1970 + before + (month > 2 ? leapDay : 0) + day - 1;
}

/** The same for an ordinal date, such as 2019-152. */
export function dayOfOrdinal(year: number, ordinal: number): number {
  const day = dayOfDate(year, 1, 1) + ordinal - 1;
  return ordinal >= 1 && day <= dayOfDate(year, 12, 31) ? day : NaN;
}

/** The same for a week date, such as 2019-W22-6. */
export function dayOfWeekDate(year: number, week: number, weekday: number): number {
  const day = firstMonday(year) + (week - 1) * 7 + weekday - 1;
  return week >= 1 && weekday >= 1 && weekday <= 7 && day < firstMonday(year + 1) ? day : NaN;
}

/** Week 1 is the one with 4 January in it, and day 0 was a Thursday. */
function firstMonday(year: number): number {
  const fourth = dayOfDate(year, 1, 4);
  return fourth - ((((fourth + 3) % 7) + 7) % 7);
}

/** `2019-06-01 18:17`, in UTC. */
export function formatMinute(time: Date | number): string {
  return new Date(time).toISOString().slice(0, 16).replace('T', ' ');
}

/** `2019-06-01`, in UTC. */
export function formatDay(time: Date | number): string {
  return new Date(time).toISOString().slice(0, 10);
}
