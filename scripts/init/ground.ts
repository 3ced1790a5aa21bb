// Where on Earth some positions lie. Both tables are loaded only when they are asked.
import { readFileSync } from 'node:fs';
import { spread } from '../../activities/lake';
import { parseZoneName } from '../../activities/mapping';
import { median } from './columns';

const FIXES_TRIED = 9;
/** The coastline is drawn at 1 to 10 million, and lacks harbours and causeways. This is about 4 km. */
const MARGIN_DEGREES = 0.04;
/** Beyond these there is land, but hardly a road. */
const [SOUTHMOST, NORTHMOST] = [-56, 72];

/** `near` is within the rough bounds of a time zone, where a ferry or a small island may be. */
export const TERRAIN = { sea: 0, near: 1, land: 2 } as const;

export interface Ground {
  terrain: number;
  /** Null at sea. */
  zone: string | null;
  /** One of the positions. */
  lat: number;
  lng: number;
}

/** What holds for most of the positions. NaN, and 0 with 0, stand for none. */
export function groundOf({ lats, lngs }: { lats: ArrayLike<number>; lngs: ArrayLike<number> }): Ground | null {
  const all = Array.from(lats, (lat, n) => [lat, lngs[n]!] as const).filter(([lat, lng]) => lat * lat + lng * lng > 0);
  const grounds = spread(all, FIXES_TRIED).map(([lat, lng]) => {
    const zone = zoneAt(lat, lng);
    const isFar = zone === null || lat < SOUTHMOST;
    const terrain = lat > SOUTHMOST && lat < NORTHMOST && isLand(lat, lng) ? 'land' : isFar ? 'sea' : 'near';
    return { terrain: TERRAIN[terrain], zone, lat, lng };
  });
  const countOf = ({ zone }: Ground): number => grounds.filter((one) => one.zone === zone).length;
  const [usual] = grounds.toSorted((a, b) => countOf(b) - countOf(a));
  return usual ? { ...usual, terrain: median(grounds.map(({ terrain }) => terrain)) } : null;
}

function zoneAt(lat: number, lng: number): string | null {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const zone = (require('@photostructure/tz-lookup') as (lat: number, lng: number) => string)(lat, lng);
  // The library may know a zone that this version of Node does not.
  return !zone.startsWith('Etc/') && 'name' in parseZoneName(zone) ? zone : null;
}

/** Natural Earth's coastlines in TopoJSON, where each point of an arc is a step from the one before. */
interface Coasts {
  transform: Record<'scale' | 'translate', [number, number]>;
  arcs: [number, number][][];
}

let coasts: Coasts | undefined;

/** The North Pole is at sea, so from land the way to it crosses an odd number of coasts. */
function isLand(lat: number, lng: number): boolean {
  coasts ??= JSON.parse(readFileSync(require.resolve('world-atlas/land-10m.json'), 'utf8')) as Coasts;
  const { scale, translate } = coasts.transform;
  const [x, y] = [(lng - translate[0]) / scale[0], (lat - translate[1]) / scale[1]];
  const [marginX, marginY] = [MARGIN_DEGREES / scale[0], MARGIN_DEGREES / scale[1]];
  let isInside = false;
  for (const arc of coasts.arcs) {
    let [fromX, fromY] = arc[0]!;
    for (let n = 1; n < arc.length; n++) {
      const step = arc[n]!;
      const [toX, toY] = [fromX + step[0], fromY + step[1]];
      if (Math.abs(toX - x) < marginX && Math.abs(toY - y) < marginY) return true;
      const spans = fromX < x !== toX < x && Math.abs(step[0]) * scale[0] < 180;
      if (spans && fromY + (step[1] * (x - fromX)) / step[0] > y) isInside = !isInside;
      fromX = toX;
      fromY = toY;
    }
  }
  return isInside;
}
