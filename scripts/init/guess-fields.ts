import { partitionHourOf } from '../../activities/lake';
import type { DateOrder, FieldName, Holds } from '../../activities/mapping';
import { DAY_MS, hourStartMs } from '../../activities/time';
import { columnsOf, median, timeOf, wordsOf, type Column } from './columns';
import type { Guesses } from './guesses';
import { NAMED, rankCoordinates, rankPeriodIds, rankTimes, rankVehicles, type Candidate } from './rank-columns';
import type { Kind } from './sort-files';

const BREAK_WORDS = /break|pause|pausa|descanso|перерыв|lunch|meal|layover| rests? /u;
const PERIOD_WORDS = /period|shift|schicht|turno|смен/u;
const ORGANIZATION = /^ (?:organi[sz]ation|org|agency|tenant) (?:id )?$/;
const MEANINGS = {
  lat: 'the latitude',
  lng: 'the longitude',
  time: 'the time of the fix',
  vehicle: 'the vehicle',
  id: "the period's id",
};

/** What a kind of file holds, and in which columns. */
export interface Fields {
  holds: Holds;
  columns: Partial<Record<FieldName, Column>>;
}

/** Finds the fields by their names and their values, or says why the files are of no use. */
export function guessFields(kind: Kind, guesses: Guesses): Fields | string {
  const all = columnsOf(kind.records);
  if (kind.isEvents) {
    const at = (name: string): Column | undefined => all.find(({ headings }) => headings[0] === name);
    return { holds: 'events', columns: { time: at('at'), lat: at('data.location.lat'), lng: at('data.location.lng') } };
  }
  const taken = new Set<string>();
  const free = (): Column[] => all.filter(({ headings }) => !taken.has(headings.at(-1)!));

  /** The best candidate, and a guess where its name does not say so or another is nearly as good. */
  function choose(field: keyof typeof MEANINGS, [first, second]: Candidate[], sureFrom = NAMED): Column | undefined {
    let column = first?.column;
    if (!first || first.score < sureFrom || (second && first.score - second.score < 0.5)) {
      const nameOf = ({ headings }: Column): string => headings.join(' + ');
      const rival = second ? ` "${nameOf(second.column)}" could be too.` : '';
      const answer = guesses.settle({
        id: `${kind.id} ${field}`,
        kind: kind.id,
        key: `fields.${field}`,
        doubt: first
          ? `"${nameOf(first.column)}" looks most like ${MEANINGS[field]}.${rival}`
          : `No field looks like ${MEANINGS[field]}.`,
        value: first ? nameOf(first.column) : null,
        choices: free().map(nameOf),
      });
      column = all.find((one) => nameOf(one) === answer);
    }
    if (column) taken.add(column.headings.at(-1)!);
    return column;
  }

  const organization = all.find(
    ({ words, present, values }) => ORGANIZATION.test(words) && present.length === values.length,
  );
  if (organization) taken.add(organization.headings[0]!);
  const times = (): Candidate[] => rankTimes(free(), daysOf(kind));
  const names = wordsOf(`${kind.families[0]!.glob} ${all.flatMap(({ headings }) => headings).join(' ')}`);
  const hasPlace =
    new Set([...rankCoordinates(all, 'lat'), ...rankCoordinates(all, 'lng')].map(({ column }) => column)).size >= 2;
  const isOfBreaks = BREAK_WORDS.test(wordsOf(kind.families[0]!.glob)) && times().length >= 2;
  const lacks = (what: string): string => {
    const headings = all.filter((column) => column.headings.length === 1).map((column) => column.headings[0]);
    return `no field looks like ${what}, among ${headings.slice(0, 30).join(', ')}`;
  };

  if (hasPlace && !isOfBreaks) {
    if (times().length === 0) return lacks('a date with a time');
    const lat = choose('lat', rankCoordinates(free(), 'lat'));
    const lng = choose('lng', rankCoordinates(free(), 'lng'));
    const time = choose('time', times(), 0);
    if (!lat?.numbers || !lng?.numbers || !time?.timesMs) return lacks('a position with its time');
    const track = { timesMs: time.timesMs, lats: lat.numbers, lngs: lng.numbers };
    const vehicle = choose('vehicle', rankVehicles(free(), track));
    return vehicle ? { holds: 'positions', columns: { vehicle, time, lat, lng, organization } } : lacks('a vehicle');
  }

  const span = findSpan(times(), all);
  if (!span) return lacks('a latitude and a longitude in degrees, or a start and a finish');
  for (const { headings } of Object.values(span)) for (const heading of headings) taken.add(heading);
  const hasVehicle = (rankVehicles(free())[0]?.score ?? 0) >= NAMED;
  // A list of trips or of drivers' shifts has the same fields as one of breaks, and would take away all the driving.
  const evident = BREAK_WORDS.test(names) ? 'breaks' : PERIOD_WORDS.test(names) && !hasVehicle ? 'periods' : null;
  const doubt = 'Its rows have a start and a finish, and nothing says whether they are breaks or periods.';
  const choices = ['breaks', 'periods', 'neither'];
  const holds =
    evident ??
    guesses.settle({ id: `${kind.id} holds`, kind: kind.id, key: 'holds', doubt, value: 'neither', choices });
  if (holds === 'breaks') {
    const vehicle = choose('vehicle', rankVehicles(free()));
    return vehicle ? { holds, columns: { vehicle, ...span, organization } } : lacks('a vehicle');
  }
  if (holds !== 'periods') return 'its rows are not known to be breaks or periods';
  const id = choose('id', rankPeriodIds(free()));
  return id ? { holds, columns: { id, ...span, organization } } : lacks("a period's id");
}

/** Two times of which the first comes before the second. Their names decide where they can, and else their order. */
function findSpan(times: Candidate[], all: Column[]): { start: Column; finish: Column } | null {
  const inOrder = all.filter((column) => times.some((time) => time.column === column));
  const start = inOrder.find(({ words }) => /start|begin|inicio|debut|начал| (?:from|von) /u.test(words));
  const finish = inOrder.find(({ words }) =>
    /finish|until|конец|оконч| (?:end|ends|ended|ende|stop|to|bis|fin) /u.test(words),
  );
  if (start && finish && start !== finish) return { start, finish };
  const [first, second] = inOrder;
  if (!first || !second) return null;
  const isReversed = median(first.timesMs!.map((timeMs, n) => second.timesMs![n]! - timeMs)) < 0;
  return isReversed ? { start: second, finish: first } : { start: first, finish: second };
}

/** The times that the sampled files' paths name. */
function daysOf({ families }: Kind): number[] {
  const files = families.flatMap(({ sampled }) => sampled);
  return files.map(({ path }) => hourStartMs(partitionHourOf(path, { partitions: 'day' })!));
}

export function timeValuesOf({ columns: { time, start, finish } }: Fields): unknown[] {
  return [time, start, finish].flatMap((column) => column?.present ?? []);
}

/** Null where every date says its own order. The files' paths settle it too, if only one order agrees with them. */
export function guessDates(kind: Kind, fields: Fields, zone: string, guesses: Guesses): DateOrder | null {
  const values = timeValuesOf(fields).filter(
    (value) => typeof value === 'string' && /^\D*\d\d?([-/.]) ?\d\d?\1/.test(value),
  );
  if (values.length === 0) return null;
  const given = guesses.answerTo('dates');
  if (given) return given as DateOrder;
  const days = daysOf(kind);
  const [dayFirst, monthFirst] = (['day-first', 'month-first'] as const).map((order) => {
    const timesMs = values.map((value) => timeOf(value, order)).filter((timeMs) => !Number.isNaN(timeMs));
    const near = timesMs.filter((timeMs) => days.some((dayMs) => Math.abs(timeMs - dayMs) < 2 * DAY_MS));
    return { valid: timesMs.length, near: near.length };
  });
  const lead =
    dayFirst!.valid - monthFirst!.valid || (dayFirst!.near && monthFirst!.near ? 0 : dayFirst!.near - monthFirst!.near);
  if (lead !== 0 && dayFirst!.valid !== monthFirst!.valid) return lead > 0 ? 'day-first' : 'month-first';

  const example = String(values[0]);
  const isAmerican =
    /^\D*\d+\//.test(example) &&
    (/[ap]m/i.test(example) ||
      /^America\/(New_York|Chicago|Denver|Los_Angeles|Phoenix|Detroit|Anchorage|Boise|Indiana)/.test(zone));
  const value = lead > 0 || (lead === 0 && !isAmerican) ? 'day-first' : 'month-first';
  const hint = lead === 0 ? '' : ` Read ${value}, it agrees with the file's path.`;
  const doubt = `"${example}" does not say whether the day or the month comes first.${hint}`;
  const choices = ['day-first', 'month-first'];
  return guesses.settle({ id: `${kind.id} dates`, kind: kind.id, key: 'dates', doubt, value, choices }) as DateOrder;
}
