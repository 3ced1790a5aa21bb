import type { Hour } from '../../time';
import { holds, hourOfParts, isInCalendar, type HourSpan } from './date-parts';
import { placeOf } from './place';

/** The hour that a file's path, relative to the lake, names: by its folders, else by its name. */
export function partitionHourOf(path: string): Hour | null {
  const { folder, name } = splitPath(path);
  const place = placeOf(folder);
  return place.hour ?? hourInName(name, place.span)?.hour ?? null;
}

// Each is a look-ahead, so that a match which is no date does not hide one that overlaps it. The likeliest is first.
const SPELLINGS = [
  /(?<!\d)(?=((\d{4})[-_.](\d\d)[-_.](\d\d)[-_.T ]{1,2}(\d\d))(?:[0-5]\d){0,2}(?!\d))/gi,
  /(?<!\d)(?=((\d{4})(\d\d)(\d\d)[-_.T ]?(\d\d))(?:[0-5]\d(?:[0-5]\d(?:\d{3})?)?)?(?!\d))/gi,
  /(?<!\d)(?=((\d{4})[-_.](\d\d?)[-_.](\d\d?)[-_.T ](\d\d?))(?!\d))/gi,
];

/** The first hour within `span` that a file's name gives, and the name up to the end of that hour. */
export function hourInName(name: string, span: HourSpan): { hour: Hour; prefix: string } | null {
  for (const spelling of SPELLINGS) {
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
