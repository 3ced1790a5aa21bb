import type { Fix } from './fleet-event';
import { isAbsent, isJsonObject, isNoValue, parseDecimal, type JsonObject } from './values';
import type { parseTime } from './parse-time';
import { badValue, isProblem, type Problem } from './problem';

export const MAX_LAT = 90;
export const MAX_LNG = 180;

/** Names that other systems give to coordinates. Taken for extra fields, they would lose every fix without a word. */
export const MISNAMED_COORDINATES = { latitude: 'lat', longitude: 'lng', lon: 'lng', long: 'lng' } as const;

/** The fix in an event's `location`, or null where the receiver had none. */
export function parseFix(location: unknown, readTime: typeof parseTime): Fix | null | Problem {
  if (isAbsent(location)) return null;
  if (!isJsonObject(location)) {
    if (isNoValue(location)) return null;
    return badValue('invalid_location', 'data.location', location, 'is not an object with lat, lng and at');
  }
  if (isNoValue(location.lat) || isNoValue(location.lng) || isNoValue(location.at)) return findMisnamed(location);

  const lat = parseCoordinate(location.lat, 'data.location.lat', MAX_LAT);
  if (isProblem(lat)) return lat;
  const lng = parseCoordinate(location.lng, 'data.location.lng', MAX_LNG);
  if (isProblem(lng)) return lng;
  if (lat === 0 && lng === 0) return null;
  const atMs = readTime(location.at, 'data.location.at');
  return isProblem(atMs) ? atMs : { atMs, lat, lng };
}

function findMisnamed(location: JsonObject): Problem | null {
  for (const [found, wanted] of Object.entries(MISNAMED_COORDINATES)) {
    if (location[wanted] === undefined && !isAbsent(location[found])) {
      return { code: 'invalid_location', reason: `data.location has "${found}" where "${wanted}" is expected` };
    }
  }
  return null;
}

export function parseCoordinate(value: unknown, field: string, limit: number): number | Problem {
  // No coordinate reaches a thousand, so a comma can only be the decimal mark.
  const degrees = typeof value === 'string' ? parseDecimal(value.trim().replace(',', '.').replace('−', '-')) : value;
  if (typeof degrees !== 'number' || Number.isNaN(degrees)) {
    return badValue('invalid_location', field, value, 'is not a number of degrees');
  }
  if (Math.abs(degrees) > limit)
    return badValue('invalid_location', field, degrees, `is outside -${limit} to ${limit}`);
  // Adding zero turns -0 into 0, which the engines would otherwise store in different ways.
  return degrees + 0;
}
