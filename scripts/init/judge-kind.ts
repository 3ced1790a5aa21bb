import { valuesInPath } from '../../activities/mapping';
import { isLine } from '../../activities/reading';
import { byScore, labelOf, spell, type Keys } from './candidates/candidate';
import { CLOCK_WORD, ELSEWHERE, LAT, LNG, scoreOf, TIME_WORD } from './candidates/clues';
import { placeCandidates } from './candidates/places';
import { timeCandidates, type Time } from './candidates/times';
import { columnVehicles } from './candidates/vehicles';
import { chooseOdometer } from './choose-odometer';
import { choosePositions } from './choose-positions';
import { BREAK_WORDS, chooseSpans } from './choose-spans';
import { chooseVehicle } from './choose-vehicle';
import { columnOf, columnsOf, isLike, isMostly, wordsOf, type Column } from './columns';
import { groundOf } from './ground';
import type { Guesses } from './guesses';
import type { Kind } from './sort-files';
import { Fixes } from './trial';

const ORGANIZATION = /^ (?:organi[sz]ation|org|agency|tenant) (?:id )?$/;
/** Google's encoding of a line: long, and with only these characters. */
const ENCODED_LINE = /^(?=.*[@?~|{}`^])[?-~]{40,}$/;

/** How to read a kind of file. */
export interface Reading {
  /** Those of its entry. It needs no entry if there are none. */
  keys: Keys;
  holds: string;
  times: Time[];
  /** That of its positions. */
  zone: string | null;
}

/** How to read the files, or why they are left out. Where they may hold positions all the same, a guess is left open. */
export async function judgeKind(kind: Kind, guesses: Guesses): Promise<Reading | string> {
  const columns = columnsOf(kind.records);
  if (kind.format === 'GTFS-Realtime') {
    const reading = judgeSnapshots(columns);
    const odometer = await chooseOdometer(kind, columns, reading.keys, guesses);
    return 'fields.odometer' in odometer
      ? { ...reading, keys: { holds: 'positions', ...reading.keys, ...odometer } }
      : reading;
  }
  const keys: Keys = {
    ...(kind.under !== null && { under: kind.under }),
    ...(kind.encoding && { encoding: kind.encoding }),
  };
  if (kind.isEvents) {
    const named = (pattern: RegExp): Column[] => columns.filter(({ name }) => pattern.test(name));
    const place = placeCandidates(named(/^data\.location\.l/)).find(({ isUsual }) => isUsual);
    const needsEntry = Object.keys(keys).length > 0 || (kind.format !== 'JSON' && kind.format !== 'Parquet');
    const times = timeCandidates(named(/^at$/), null);
    const zone = (place && groundOf(place.read())?.zone) ?? null;
    return { keys: needsEntry ? { holds: 'events', ...keys } : {}, holds: 'events', times, zone };
  }

  const organization = columns.find(({ words, values }) => ORGANIZATION.test(words) && !values.includes(null));
  if (organization) keys['fields.organization'] = organization.name;
  const given = givenColumns(kind, guesses.answers.keys, keys);
  const free = columns.filter((one) => one !== organization && !given.some(({ name }) => name === one.name));
  free.push(...given);
  const label = free.find(({ name }) => name === guesses.answers.keys.get('fields.label'));
  const places = placeCandidates(free);
  const times = timeCandidates(free, 'path' in keys ? null : kind.paths);

  const isOfBreaks = BREAK_WORDS.test(wordsOf(kind.families[0]!.glob)) && byScore(times).length >= 2;
  const hasPlace = byScore(places).length > 0 || guesses.chosenOf(`${kind.id} place`, places) !== null;
  const hasTime = byScore(times).length > 0 || guesses.chosenOf(`${kind.id} time`, times) !== null;
  const unread = isOfBreaks ? null : findUnread(free, hasPlace, hasTime, times, guesses);
  if (unread) {
    const { key, doubt, flag } = unread;
    guesses.settle({ id: `${kind.id} unread`, kind: kind.id, key, doubt, flag, value: null, choices: [] });
  } else if (hasPlace && hasTime && !isOfBreaks) {
    const chosen = await choosePositions(
      kind,
      { columns: free, places, times, organization, keys: { ...keys, ...(label && { 'fields.label': label.name }) } },
      guesses,
    );
    if (chosen) {
      const odometer = await chooseOdometer(kind, free, { dates: chosen.time.order, ...chosen.keys }, guesses);
      return {
        ...chosen,
        keys: { holds: 'positions', ...chosen.keys, ...odometer },
        holds: 'positions',
        times: [chosen.time],
      };
    }
  } else if (hasPlace && !isOfBreaks) return 'its places have no times';
  else {
    const spans = chooseSpans(kind, free, times, guesses);
    if (typeof spans === 'string') return spans;
    return { keys: { ...spans.keys, ...keys }, holds: spans.keys.holds as string, times: spans.times, zone: null };
  }
  return 'no way to read them is known';
}

/** The columns that the user's `path` and `values` add. Their keys are put into `keys`. */
function givenColumns(kind: Kind, set: ReadonlyMap<string, string>, keys: Keys): Column[] {
  const fixed = [...set].filter(([key]) => key.startsWith('values.'));
  const pattern = set.get('path');
  const inPaths = new Map([...new Set(kind.paths)].map((path) => [path, valuesInPath(pattern ?? '', path)]));
  const names = [...inPaths.get(kind.paths[0]!)!.keys()];
  Object.assign(keys, Object.fromEntries(fixed), names.length > 0 && { path: pattern });
  const column = (name: string, valueOf: (path: string) => unknown): Column => columnOf(name, kind.paths.map(valueOf));
  return [
    ...fixed.map(([key, value]) => column(key.slice('values.'.length), () => value)),
    ...names.map((name) => column(name, (path) => inPaths.get(path)!.get(name))),
  ];
}

/** Positions in a form that is not read. To leave such files out would lose their distances without a word. */
function findUnread(
  columns: Column[],
  hasPlace: boolean,
  hasTime: boolean,
  times: Time[],
  { answers }: Guesses,
): { key: string; doubt: string; flag?: string } | null {
  const shown = ({ name, examples }: Column): string =>
    `"${name}" has values such as ${JSON.stringify(String(examples[0]).slice(0, 40))}`;
  const isWay = (value: unknown): boolean =>
    Array.isArray(value)
      ? isLine(JSON.stringify(value.slice(0, 2)))
      : isLine(String(value)) || ENCODED_LINE.test(String(value));
  const way = columns.find(({ examples }) => isMostly(examples, isWay) && new Set(examples).size > examples.length / 2);
  if (way && hasTime && !answers.keys.has('fields.lat') && !answers.keys.has('fields.point')) {
    const doubt =
      `Each row is a whole trip, with its way as a polyline in the one cell "${way.name}". That form is not read, since ` +
      'its points have no times of their own. Export a row for each position, with its time.';
    return { key: 'fields.point', doubt };
  }
  const named = [LAT, LNG].map((clues) =>
    columns.find(({ words, examples }) => scoreOf(words, clues) >= 4 && !ELSEWHERE.test(words) && examples.length > 0),
  );
  if (hasTime && !hasPlace && named[0] && named[1] && named[0] !== named[1]) {
    return {
      key: 'fields.lat',
      doubt: `${shown(named[0])}, which are no degrees. Export the positions in WGS84 degrees.`,
    };
  }
  if (hasTime || !hasPlace) return null;
  const clock = columns.find((column) => isLike(column, /^\d\d?:\d\d/));
  if (clock) {
    const doubt = `${shown(clock)}, and neither the rows nor the path have a date to go with them.`;
    return { key: 'values', doubt, flag: '--set values.day=2024-03-12' };
  }
  const isNamed = ({ words, examples }: Column): boolean =>
    (TIME_WORD.test(words) || CLOCK_WORD.test(words)) && isMostly(examples, (value) => /\d\d/.test(String(value)));
  if (times[0]) {
    const doubt = `No heading names the time, and numbers may as well be something else: ${times.map(labelOf).join('; ')}.`;
    return { key: 'fields.time', doubt, flag: `--set fields.time=${spell(times[0].keys['fields.time']!)}` };
  }
  const time = columns.find(isNamed);
  const doubt = time && `${shown(time)}, which are no dates with a time. Export them as in 2024-03-12 08:00:03.`;
  return doubt ? { key: 'fields.time', doubt, flag: '--set fields.time=DATE+CLOCK' } : null;
}

/** A feed needs an entry only where it has no vehicle ids, and another of its fields holds better than the stand-in. */
function judgeSnapshots(columns: Column[]): Reading {
  const named = (name: string): Column | undefined => columns.find((column) => column.name === name);
  const numbers = (name: string): number[] => named(name)?.values.map((value) => Number(value ?? NaN)) ?? [];
  const [lats, lngs] = [numbers('lat'), numbers('lng')];
  const reading: Reading = { keys: {}, holds: 'positions', times: [], zone: groundOf({ lats, lngs })?.zone ?? null };
  if (named('vehicle.id')?.examples.length) return reading;
  const ids = ['vehicle.label', 'vehicle.license_plate', 'entity_id'].flatMap((name) => named(name) ?? []);
  const fixes = new Fixes(
    numbers('time').map((seconds) => seconds * 1000),
    lats,
    lngs,
  );
  const { best } = chooseVehicle(columnVehicles(ids), fixes);
  const standIn = named('vehicle.label')?.examples.length ? 'vehicle.label' : 'entity_id';
  if (!best[0] || best[0].keys['fields.vehicle'] === standIn) return reading;
  return { ...reading, keys: { holds: 'positions', ...best[0].keys } };
}
