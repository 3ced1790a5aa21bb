import { partitionHourOf } from '../../activities/lake';
import type { DateOrder } from '../../activities/mapping';
import { DAY_MS, hourStartMs } from '../../activities/time';
import type { Time } from './candidates/times';
import type { Guesses } from './guesses';
import type { Kind } from './sort-files';

const ORDERS = ['day-first', 'month-first'] as const;
const US_ZONES =
  /^America\/(New_York|Chicago|Denver|Los_Angeles|Phoenix|Detroit|Anchorage|Boise|Indiana|Kentucky)|Honolulu/;

/** The order of day and month. Undefined where the dates say their own, and null where nothing speaks for one. */
export function chooseDates(kind: Kind, times: Time[], zone: string, guesses: Guesses): DateOrder | null | undefined {
  const open = times.filter(({ example }) => /^\D*\d\d?([-/.]) ?\d\d?\1/.test(example));
  if (!open[0]) return undefined;
  const given = guesses.answerTo('dates');
  if (given) return given as DateOrder;

  const hours = new Set(kind.paths.map((path) => partitionHourOf(path, { partitions: 'day' })));
  const daysMs = [...hours].filter((hour) => hour !== null).map(hourStartMs);
  const [dayFirst, monthFirst] = ORDERS.map((order) => {
    const timesMs = Float64Array.from(open.flatMap((time) => time.read(order)).filter(Boolean)).sort();
    const isNear = timesMs.some((timeMs) => daysMs.some((dayMs) => Math.abs(timeMs - dayMs) < 2 * DAY_MS));
    return { valid: timesMs.length, isNear, firstMs: timesMs[0]!, spanMs: timesMs.at(-1)! - timesMs[0]! };
  });
  const better = (lead: number): DateOrder | null => (lead === 0 ? null : ORDERS[lead > 0 ? 0 : 1]);
  const evident = better(dayFirst!.valid - monthFirst!.valid);
  if (evident) return evident;

  const { example } = open[0];
  const longerMs = monthFirst!.spanMs - dayFirst!.spanMs;
  const clues: [DateOrder | null, string][] = [
    [better(Number(dayFirst!.isNear) - Number(monthFirst!.isNear)), "it agrees with the file's path"],
    [better(Math.trunc(longerMs / (20 * DAY_MS))), 'the days follow each other'],
    [US_ZONES.test(zone) && /^\D*\d+[-/]/.test(example) ? 'month-first' : null, 'it is as the United States write it'],
    [/^\D*\d+\./.test(example) ? 'day-first' : null, 'it is as dates with dots are written'],
    [dayFirst!.firstMs === monthFirst!.firstMs && longerMs === 0 ? 'day-first' : null, 'it is the same either way'],
  ];
  const [value = null, hint] = clues.find(([order]) => order) ?? [];
  const doubt = `"${example}" does not say whether the day or the month comes first.${value ? ` Read ${value}, ${hint}.` : ''}`;
  const guess = { id: `${kind.id} dates`, kind: kind.id, key: 'dates', choices: [...ORDERS], flag: '--dates ORDER' };
  return guesses.settle({ ...guess, doubt, value }) as DateOrder | null;
}
