import { UNDATED, type Hour } from '../../time';
import type { LakeOptions } from '../lake';
import { holds, hourOfParts, isInCalendar, type HourSpan } from './date-parts';
import { placeOf, type Place } from './place';

/** The hour that a file's path, relative to the lake, names: by its folders, else by its name. For a day, its first. */
export function partitionHourOf(path: string, { partitions = 'hour' }: LakeOptions = {}): Hour | null {
  const { folder, name } = splitPath(path);
  const place = placeOf(folder);
  const hour = place.hour ?? hourInName(name, place.span)?.hour;
  if (hour !== undefined || partitions === 'hour') return hour ?? null;
  return dayOfFile(name, place)?.hour ?? (partitions === 'none' ? UNDATED : null);
}

// Each is a look-ahead, so that a match which is no date does not hide one that overlaps it. The likeliest is first.
const SPELLINGS = [
  /(?<!\d)(?=((\d{4})[-_.](\d\d)[-_.](\d\d)[-_.T ]{1,2}(\d\d))(?:[0-5]\d){0,2}(?!\d))/gi,
  /(?<!\d)(?=((\d{4})(\d\d)(\d\d)[-_.T ]?(\d\d))(?:[0-5]\d(?:[0-5]\d(?:\d{3})?)?)?(?!\d))/gi,
  /(?<!\d)(?=((\d{4})[-_.](\d\d?)[-_.](\d\d?)[-_.T ](\d\d?))(?!\d))/gi,
];

const DAY_SPELLINGS = [
  /(?<!\d)(?=((\d{4})[-_.](\d\d?)[-_.](\d\d?))(?!\d))/g,
  /(?<!\d)(?=((\d{4})(\d\d)(\d\d))(?!\d))/g,
];

/** The day of a file that has no hour, by its folders and else by its name, with the start of the name that shows it. */
export function dayOfFile(name: string, place: Place): { hour: Hour; prefix: string } | null {
  return place.day === null ? hourInName(name, place.span, DAY_SPELLINGS) : { hour: place.day, prefix: '' };
}

/** The first hour within `span` that a file's name gives, and the name up to the end of that hour. */
export function hourInName(name: string, span: HourSpan, spellings = SPELLINGS): { hour: Hour; prefix: string } | null {
  for (const spelling of spellings) {
    for (const match of name.matchAll(spelling)) {
      const parts = match.slice(2).map(Number);
      const hour = hourOfParts(parts);
      if (isInCalendar(parts) && holds(span, hour)) {
        return { hour, prefix: name.slice(0, match.index + (match[1] ?? '').length) };
      }
    }
  }
  return null;
}

/** The folder keeps its closing slash, and is empty at the top of the lake, so that the two add up to the path. */
export function splitPath(path: string): { folder: string; name: string } {
  const cut = path.lastIndexOf('/') + 1;
  return { folder: path.slice(0, cut), name: path.slice(cut) };
}
