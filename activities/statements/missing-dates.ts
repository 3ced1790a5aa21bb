import { DAY_MS, formatDay, type ServiceDates } from '../time';
import { partBy } from './groups';
import { weekdayOf, type NamedDate } from './rows';

/** From so many of one weekday on, it is judged by itself. */
const ENOUGH_WEEKS = 3;

export interface MissingDates extends Omit<NamedDate, 'serviceDate'> {
  dates: string[];
}

/**
 * The dates of a range that have no period of a name which usually has one on that weekday. `known` has each date and
 * name in and around the range. An open end of the range is the organization's first or last date.
 */
export function missingDatesOf(known: NamedDate[], range: Partial<ServiceDates>): MissingDates[] {
  return partBy(known, (one) => one.organizationId).flatMap(([organizationId, own]) => {
    const all = own.map((one) => one.serviceDate).sort();
    const seen = datesBetween(all[0]!, all.at(-1)!);
    const asked = datesBetween(range.first ?? all[0]!, range.last ?? all.at(-1)!);
    return partBy(own, (one) => one.periodName).flatMap(([periodName, named]) => {
      const had = new Set(named.map((one) => one.serviceDate));
      const isDaily = 2 * had.size > seen.length;
      const unusual = partBy(seen, weekdayOf).filter(([, dates]) => {
        const count = dates.filter((date) => had.has(date)).length;
        return dates.length >= ENOUGH_WEEKS ? 2 * count < dates.length : !isDaily || (count === 0 && dates.length > 1);
      });
      const weekdays = new Set(unusual.map(([weekday]) => weekday));
      const dates = weekdays.size === Math.min(7, seen.length) && !isDaily ? [] : asked;
      const missing = dates.filter((date) => !had.has(date) && !weekdays.has(weekdayOf(date)));
      return missing.length > 0 ? [{ organizationId, periodName, dates: missing }] : [];
    });
  });
}

function datesBetween(first: string, last: string): string[] {
  const dates: string[] = [];
  for (let ms = Date.parse(first), lastMs = Date.parse(last); ms <= lastMs; ms += DAY_MS) dates.push(formatDay(ms));
  return dates;
}

/** `2024-03-01 to 2024-03-03, 2024-03-09`, from dates in rising order. */
export function describeDates(dates: string[]): string {
  const runs: ServiceDates[] = [];
  for (const date of dates) {
    const run = runs.at(-1);
    if (run && Date.parse(date) - Date.parse(run.last) <= DAY_MS) run.last = date;
    else runs.push({ first: date, last: date });
  }
  const shown = runs.slice(0, 12).map(({ first, last }) => (first === last ? first : `${first} to ${last}`));
  return shown.join(', ') + (runs.length > shown.length ? ' and more' : '');
}
