import type { Hour } from '../../time';
import { holds, hourOfParts, isInCalendar, overlap, spanWithSlack, type DateParts, type HourSpan } from './date-parts';
import { datePartsOfFolder } from './date-parts-of-folder';

/** What the folders down to one of them say about time. */
export interface Place {
  /** Once set, it is the hour of everything beneath. */
  hour: Hour | null;
  /** No file beneath has an hour outside this span, which is what lets a search pass a folder by. */
  span: HourSpan;
  parts: DateParts;
  /** Whether this very folder gave the last of the parts, so that a bare number may give the next. */
  adjacent: boolean;
}

export const ALL_TIME: HourSpan = { first: '0000-01-01T00', last: '9999-12-31T23' };
export const TOP: Place = { hour: null, span: ALL_TIME, parts: [], adjacent: false };

export function enterFolder(place: Place, name: string): Place {
  // S3 keys may hold a doubled slash.
  if (place.hour !== null || name === '') return place;
  const undated = { ...place, adjacent: false };
  const parts = datePartsOfFolder(name, place.parts, place.adjacent);
  if (parts === null || !isInCalendar(parts)) return undated;
  if (parts.length === 4) {
    const hour = hourOfParts(parts);
    return holds(place.span, hour) ? { hour, span: { first: hour, last: hour }, parts, adjacent: true } : undated;
  }
  // A year alone narrows nothing, since 2001 may as well be a vehicle with years beneath it.
  const span = parts.length === 1 ? place.span : overlap(place.span, spanWithSlack(parts));
  return span === null ? undated : { hour: null, span, parts, adjacent: true };
}

export function placeOf(folder: string): Place {
  return folder.split('/').reduce(enterFolder, TOP);
}
