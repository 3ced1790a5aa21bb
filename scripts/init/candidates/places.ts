import { isProblem, parseDegrees, parsePoint, type Axis } from '../../../activities/reading';
import { isLike, isMostly, median, type Column } from '../columns';
import type { Candidate } from './candidate';
import { ELSEWHERE, LAT, LNG, NAMED, scoreOf } from './clues';

const MAX_COORDINATE_COLUMNS = 8;
/** Below two columns that are named latitude and longitude, and above x and y. */
const POINT_SCORE = 10;
const HEMISPHERES = { lat: /^(n|s|north|south)$/i, lng: /^(e|w|east|west)$/i };

export interface Place extends Candidate {
  columns: Column[];
  /** The same for the two orders of the same values. They have one score. */
  pair: string;
  /** Whether the names, or the standard of a point's spelling, give this order. */
  isUsual: boolean;
  /** For each record. NaN stands for none. */
  read(): { lats: number[]; lngs: number[] };
}

/** Every two columns of degrees, and every column of points, in each order that their values allow. */
export function placeCandidates(columns: Column[]): Place[] {
  const nameOf = (column: Column): number => Math.max(scoreOf(column.words, LAT), scoreOf(column.words, LNG));
  const coordinates = columns
    .filter((column) => fits(column, 'lng') || fits(column, 'lat'))
    .filter((column) => nameOf(column) >= NAMED || looksLikeDegrees(column))
    .sort((a, b) => nameOf(b) - nameOf(a))
    .slice(0, MAX_COORDINATE_COLUMNS);
  const pairs = coordinates.flatMap((lat) =>
    coordinates
      .filter((lng) => lng !== lat && fits(lat, 'lat') && fits(lng, 'lng'))
      .map((lng) => pairOf(lat, lng, columns)),
  );
  return [...pairs, ...columns.flatMap(pointsOf)];
}

function pairOf(lat: Column, lng: Column, all: Column[]): Place {
  const named = (a: Column, b: Column): number => scoreOf(a.words, LAT) + scoreOf(b.words, LNG);
  const [own, swapped] = [named(lat, lng), named(lng, lat)];
  const distance = Math.abs(all.indexOf(lat) - all.indexOf(lng));
  const isOneAxis = [LAT, LNG].some((clues) => [lat, lng].every(({ words }) => scoreOf(words, clues) >= NAMED));
  const isElsewhere = ELSEWHERE.test(lat.words) || ELSEWHERE.test(lng.words);
  const hasPartner = (one: Column): boolean => all.some((other) => other !== one && stemOf(other) === stemOf(one));
  const isCrossed = stemOf(lat) !== stemOf(lng) && hasPartner(lat) && hasPartner(lng);
  const partsOf = (column: Column, axis: Axis): Column[] => {
    const apart = (one: Column): number => Math.abs(all.indexOf(one) - all.indexOf(column) - 0.5);
    const [hemisphere] = all.filter((one) => isLike(one, HEMISPHERES[axis])).sort((a, b) => apart(a) - apart(b));
    // A heading by the compass, or a flag of yes and no, has such letters too. But it does not stand beside a coordinate.
    const isOwn =
      hemisphere && (apart(hemisphere) < 2 || /hemi| (?:n s|ns|e w|ew|lat|lon|lng) /.test(hemisphere.words));
    return isOwn && !/heading|course|bearing/.test(hemisphere.words) && hasBoth ? [column, hemisphere] : [column];
  };
  const hasBoth = Object.values(HEMISPHERES).every((letters) => all.some((one) => isLike(one, letters)));
  const parts = { lat: partsOf(lat, 'lat'), lng: partsOf(lng, 'lng') };
  const namesOf = (some: Column[]): string | string[] => (some[1] ? some.map(({ name }) => name) : some[0]!.name);
  const read = (axis: Axis): number[] => {
    const [column, hemisphere] = parts[axis];
    return column!.values.map((value, n) => degreesOf(value, axis, hemisphere?.values[n]));
  };
  return {
    keys: { 'fields.lat': namesOf(parts.lat), 'fields.lng': namesOf(parts.lng) },
    score: isElsewhere || isOneAxis || isCrossed ? -1 : Math.max(own, swapped) + 1 / distance,
    columns: [...parts.lat, ...parts.lng],
    pair: [lat.name, lng.name].sort().join('\n'),
    isUsual: own >= swapped + NAMED,
    read: () => ({ lats: read('lat'), lngs: read('lng') }),
  };
}

/** What a name says besides its axis. The latitude of one place does not go with the longitude of another. */
function stemOf({ words }: Column): string {
  return words.replace(/lat(?:itude)?|lo?ng(?:itude)?|lon| (?:[xy]|\d+)(?= )/g, '').replaceAll(' ', '');
}

function pointsOf(column: Column): Place[] {
  const isPoint = (axes?: 'lat-first' | 'lng-first'): boolean =>
    isMostly(column.examples, (value) => !isProblem(parsePoint(value, '', axes)));
  const isStandard = isPoint();
  // Two whole numbers, or one with a decimal comma, are no point.
  if (!isStandard && !isLike(column, /\d\.\d{3}.*[,; ].*\d\.\d{3}/)) return [];
  const usual = isStandard || / (lng|lon|long) ?lat/.test(column.words) ? 'lng-first' : null;
  return (['lng-first', 'lat-first'] as const).filter(isPoint).map((axes) => ({
    keys: { 'fields.point': column.name, axes },
    score: ELSEWHERE.test(column.words) ? -1 : POINT_SCORE,
    columns: [column],
    pair: column.name,
    isUsual: axes === (usual ?? (/ lat\w* ?(lng|lon)/.test(column.words) ? 'lat-first' : null)),
    read() {
      const points = column.values
        .map((value) => parsePoint(value, '', axes))
        .map((one) => (isProblem(one) ? null : one));
      return { lats: points.map((point) => point?.lat ?? NaN), lngs: points.map((point) => point?.lng ?? NaN) };
    },
  }));
}

/** Zeros stand for no position, and speak neither for nor against. */
function fits({ examples }: Column, axis: Axis): boolean {
  const numbers = examples.map((value) => degreesOf(value, axis)).filter((number) => number !== 0);
  return isMostly(numbers, (number) => !Number.isNaN(number));
}

/** Unlike a speed, a coordinate has many decimals, and stays near one value. */
function looksLikeDegrees({ examples }: Column): boolean {
  const numbers = examples.map((value) => degreesOf(value, 'lng') || degreesOf(value, 'lat')).filter(Boolean);
  const middle = median(numbers);
  return (
    new Set(numbers).size > 1 &&
    isMostly(numbers, (number) => Math.abs(number - middle) < 25) &&
    numbers.filter((number) => /\.\d{3}/.test(String(number))).length >= numbers.length / 2
  );
}

function degreesOf(value: unknown, axis: Axis, hemisphere?: unknown): number {
  const degrees = parseDegrees(value, '', axis, hemisphere);
  return typeof degrees === 'number' ? degrees : NaN;
}
