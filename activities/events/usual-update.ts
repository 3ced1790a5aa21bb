import type { ByteText } from './byte-text';
import { DAY_MS, dayOfDate, HOUR_MS, MINUTE_MS } from './calendar';
import type { VehicleEvent } from './fleet-event';
import { MAX_ID_LENGTH } from './limits';
import { MAX_LAT, MAX_LNG } from './parse-fix';
import { sharedId } from './shared-id';

const ID = `"([ !#-[\\]-~]{1,${MAX_ID_LENGTH}})"`;
const TIME = '"([1-9]\\d\\d\\d-\\d\\d-\\d\\dT(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d\\d\\d)?Z)"';
const DEGREES = '(-?(?:0|[1-9]\\d?\\d?)(?:\\.\\d{1,20})?)';
const organization = `"organization_id": ?${ID}`;
const USUAL_UPDATE = new RegExp(
  `\\{(?:${organization}, ?)?"event": ?"update", ?"on": ?"vehicle", ?"at": ?${TIME}, ?(?:${organization}, ?)?` +
    `"data": ?\\{"id": ?${ID}, ?"location": ?\\{"lat": ?${DEGREES}, ?"lng": ?${DEGREES}, ?"at": ?${TIME}\\}\\}` +
    `(?:, ?${organization})?\\}`,
  'y',
);

/**
 * The fast path, for nearly every record of a real lake: a position update on one line, with ASCII ids, times in UTC
 * and no extra field. Adds the event at `start` to `events` and returns its end. For anything else it returns -1 and
 * leaves the judgement to the general path.
 */
export function readUsualUpdate(text: ByteText, start: number, events: Pick<VehicleEvent[], 'push'>): number {
  USUAL_UPDATE.lastIndex = start;
  const match = USUAL_UPDATE.exec(text);
  if (!match) return -1;
  const organizationId = match[1] ?? match[3] ?? match[8];
  if (organizationId === undefined || (match[3] ?? organizationId) !== organizationId) return -1;
  if ((match[8] ?? organizationId) !== organizationId) return -1;

  const atMs = timeOf(match[2]!);
  const fixAtMs = timeOf(match[7]!);
  const lat = degreesOf(match[5]!);
  const lng = degreesOf(match[6]!);
  if (Number.isNaN(atMs + fixAtMs) || Math.abs(lat) > MAX_LAT || Math.abs(lng) > MAX_LNG) return -1;
  events.push({
    on: 'vehicle',
    kind: 'update',
    organizationId: sharedId(organizationId),
    id: sharedId(match[4]!),
    atMs,
    breakId: null,
    fix: lat === 0 && lng === 0 ? null : { atMs: fixAtMs, lat, lng },
  });
  return USUAL_UPDATE.lastIndex;
}

function timeOf(text: string): number {
  const day = dayOfDate(twoDigits(text, 0) * 100 + twoDigits(text, 2), twoDigits(text, 5), twoDigits(text, 8));
  const clockMs = twoDigits(text, 11) * HOUR_MS + twoDigits(text, 14) * MINUTE_MS + twoDigits(text, 17) * 1000;
  return day * DAY_MS + clockMs + (text.length > 20 ? twoDigits(text, 20) * 10 + text.charCodeAt(22) - 48 : 0);
}

function twoDigits(text: string, index: number): number {
  return (text.charCodeAt(index) - 48) * 10 + text.charCodeAt(index + 1) - 48;
}

function degreesOf(text: string): number {
  return Number(text) + 0;
}
