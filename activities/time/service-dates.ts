import { UsageError } from '../errors';
import { DAY_MS, dayOfDate, formatDay } from './dates';

/** Both are included, and written as `2024-03-05`. */
export interface ServiceDates {
  first: string;
  last: string;
}

/** The dates that both choose, or null if neither is given. `prefix` is what errors put before `month` and `date`. */
export function parseServiceDates(
  { month, date }: { month?: string; date?: string },
  prefix = '--',
): ServiceDates | null {
  const ofMonth = month === undefined ? null : parseMonth(String(month), `${prefix}month "${month}"`);
  const ofDate = date === undefined ? null : parseDates(String(date), `${prefix}date "${date}"`);
  if (!ofMonth || !ofDate) return ofMonth ?? ofDate;
  const both = { first: [ofMonth.first, ofDate.first].sort()[1]!, last: [ofMonth.last, ofDate.last].sort()[0]! };
  if (both.first <= both.last) return both;
  throw new UsageError(`${prefix}date "${date}" is not in ${prefix}month "${month}". Give only one of them.`);
}

function parseMonth(text: string, subject: string): ServiceDates {
  const [, year, month] = /^([1-9]\d{3})-(0[1-9]|1[0-2])$/.exec(text.trim()) ?? [];
  if (!year) throw new UsageError(`${subject} is not a month. Write it like 2024-03.`);
  return { first: `${year}-${month}-01`, last: formatDay(Date.UTC(Number(year), Number(month), 1) - DAY_MS) };
}

function parseDates(text: string, subject: string): ServiceDates {
  const [, first, last = first] = /^([1-9]\d{3}-\d\d-\d\d)(?:\.\.([1-9]\d{3}-\d\d-\d\d))?$/.exec(text.trim()) ?? [];
  if (!first || !last) {
    throw new UsageError(`${subject} is not a date. Write it like 2024-03-05, or 2024-03-05..2024-03-11 for several.`);
  }
  for (const [year = 0, month = 0, day = 0] of [first, last].map((date) => date.split('-').map(Number))) {
    if (Number.isNaN(dayOfDate(year, month, day)))
      throw new UsageError(`${subject} is not in the calendar. Check its month and day.`);
  }
  if (last < first) throw new UsageError(`${subject} ends before it begins.`);
  return { first, last };
}
