import { SHEET, valuesInPath } from '../../../activities/mapping';
import { isLike, wordsOf, type Column } from '../columns';
import type { Candidate, Keys } from './candidate';
import { MEASUREMENT_WORD, NAMED, scoreOf, TRIP_WORD, VEHICLE, VEHICLE_WORD } from './clues';
import { hasDate, vehiclePatterns } from './path-parts';

/** What a name says of an id. A lower rank is taken only where none of a higher one holds. */
export const RANK = { never: -1, trip: 0, other: 1, id: 2, vehicle: 3 } as const;

const FLAG = /^(-?\d|\p{L}|true|false|yes|no|on|off)$/iu;
const DATE_OR_CLOCK =
  /^\d{4}[-/.]\d\d?[-/.]\d|^\d\d?[-/.]\w{1,3}[-/.](19|20)\d\d|(^|[T ])\d\d?:\d\d(:\d\d)?([^:\w]|Z|$)/;
const FRACTION = /^-?\d+[.,]\d*[1-9]\d*$/;
const ONLY_SAYS_ID = /^ (id|name|label|ref|no|number|code|value|text|key) $/;

export interface Vehicle extends Candidate {
  rank: (typeof RANK)[keyof typeof RANK];
  /** For each record, a number that stands for its id, or -1. */
  ids: Int32Array;
  count: number;
  /** Whether it is the name of a file or a sheet with no date beside it, which may as well stand for a day or a trip. */
  isBareName?: boolean;
  /** Whether its heading says no more than "name" or "label". */
  isMereName?: boolean;
}

/** Each column as the vehicle. */
export function columnVehicles(columns: Column[]): Vehicle[] {
  return columns.map((column) => {
    const keys = { 'fields.vehicle': column.name };
    if (column.name === SHEET) return { ...namedVehicle(keys, column.values), isBareName: true };
    const { ids, count } = numberIds(column.values);
    // Of a dotted path, the last step says most: a vehicle's journey has a line, too.
    const steps = column.name.split(/[./]+/).filter(Boolean);
    const whole = wordsOf(steps.slice(ONLY_SAYS_ID.test(wordsOf(steps.at(-1) ?? '')) ? -2 : -1).join(' '));
    // The same goes for a path that was flattened, as in vehicle_position_vehicle_id.
    const end = /( \S+){2} $/.exec(whole)?.[0] ?? whole;
    const words = scoreOf(end, VEHICLE) >= NAMED ? end : whole;
    const score = scoreOf(words, VEHICLE);
    const isMereName = score < NAMED && / (name|label) $/.test(words);
    return withScore({ keys, ids, count, isMereName, rank: rankOf(column, words, score, count) }, score + 0.5);
  });
}

function rankOf(column: Column, words: string, score: number, count: number): Vehicle['rank'] {
  const isPlain = column.examples.every((value) => /^(string|number)$/.test(typeof value));
  const isDate = isLike(column, DATE_OR_CLOCK);
  if (!isPlain || count === 0 || isDate || isLike(column, FRACTION) || MEASUREMENT_WORD.test(words)) return RANK.never;
  if (TRIP_WORD.test(words)) return RANK.trip;
  if (score >= NAMED) return RANK.vehicle;
  const isCompactDate = column.examples.every((value) => hasDate(String(value)) && /^\d{8}$/.test(String(value)));
  if (isCompactDate || (count <= 2 && score < 2 && isLike(column, FLAG))) return RANK.never;
  const isUnnamed = /^ (\d+|\p{Ll}|(col|column|field|c|v) \d+) $/u.test(words);
  return isUnnamed || score >= 2 || (score > 0 && count > 1) ? RANK.id : RANK.other;
}

/** Each part of the path as the vehicle. `paths` has each record's file, and `allPaths` every file that must fit. */
export function pathVehicles(paths: string[], allPaths: string[], withDay: boolean): Vehicle[] {
  return vehiclePatterns(paths[0]!, withDay).flatMap((path, n) => {
    const names = new Map(allPaths.map((one) => [one, valuesInPath(path, one).get('vehicle')]));
    const all = [...names.values()];
    // One taxi among many may be called May.
    if (all.includes(undefined) || all.filter((name) => hasDate(name!)).length > all.length / 3) return [];
    const vehicle = namedVehicle(
      { 'fields.vehicle': 'vehicle', path },
      paths.map((one) => names.get(one)),
    );
    // A word that all the names share is no id, and merges them.
    if (n > 0 && vehicle.count === 1 && !/\d/.test(names.get(paths[0]!)!)) return [];
    const isBareName = !path.includes('/') && !hasDate(paths[0]!.split('/').at(-1)!);
    return [{ ...vehicle, score: vehicle.score - n / 1000, isBareName }];
  });
}

/** All records as those of one vehicle. */
export function oneVehicle(records: number): Vehicle {
  const keys = { 'fields.vehicle': 'vehicle', 'values.vehicle': 'vehicle' };
  return { keys, ids: new Int32Array(records), count: 1, rank: RANK.other, score: 0.1 };
}

/** Ids belong to their organization, so two may each have a bus 7. */
export function within(organization: Column, vehicle: Vehicle): Vehicle {
  const names = Array.from(vehicle.ids, (id, n) => (id < 0 ? null : `${id} ${String(organization.values[n])}`));
  return { ...vehicle, ...numberIds(names) };
}

/** Files and sheets have no heading to go by, but their own names say as much: `Van 412`. */
function namedVehicle(keys: Keys, names: unknown[]): Vehicle {
  const { ids, count } = numberIds(names);
  const name = String(names[0]);
  const words = wordsOf(name);
  const isId = /\d/.test(name) || count > 1;
  let rank: Vehicle['rank'] = !isId ? RANK.other : VEHICLE_WORD.test(words) && count > 1 ? RANK.vehicle : RANK.id;
  if (TRIP_WORD.test(words) || / (?:day|week|month|data|export|file|log|page|batch|tabelle) \d/.test(words))
    rank = RANK.trip;
  return withScore({ keys, ids, count, rank: hasDate(name) ? RANK.never : rank }, 0.4);
}

function withScore(vehicle: Omit<Vehicle, 'score'>, score: number): Vehicle {
  return { ...vehicle, score: vehicle.rank === RANK.never ? -1 : score };
}

function numberIds(values: unknown[]): Pick<Vehicle, 'ids' | 'count'> {
  const numbers = new Map<string, number>();
  const ids = Int32Array.from(values, (value) => {
    if (typeof value !== 'string' && typeof value !== 'number') return -1;
    const id = String(value);
    return numbers.get(id) ?? numbers.set(id, numbers.size).size - 1;
  });
  return { ids, count: numbers.size };
}
