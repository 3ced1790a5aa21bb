import { HOUR_MS, zoneNamed } from '../../activities/time';
import type { Place } from './candidates/places';
import type { Time } from './candidates/times';
import { groundOf, TERRAIN, type Ground } from './ground';

/** A server may write the times in its own zone, but that is seldom far from its fleet's. */
const MAX_OFFSET_GAP_MS = 3 * HOUR_MS;

export interface Located extends ReturnType<Place['read']> {
  place: Place;
  ground: Ground | null;
  /** Why the positions cannot lie there, or null. */
  fault: string | null;
}

export function locate(place: Place): Located {
  const degrees = place.read();
  return { place, ...degrees, ground: groundOf(degrees), fault: null };
}

/**
 * Judges the two orders of one pair of coordinates. They must lie on land, in a zone that fits any local offset in the
 * times. Where both do, the usual order holds. Where there is none, both are left with no fault.
 */
export function judgeOrders(orders: Located[], { local }: Time): Located[] {
  const terrainOf = ({ ground }: Located): number => ground?.terrain ?? TERRAIN.sea;
  const gapOf = ({ ground }: Located): number =>
    local ? Math.abs(zoneNamed(ground?.zone ?? 'UTC').offsetMsAt(local.atMs) - local.offsetMs) : 0;
  const possible = orders.filter((one) => terrainOf(one) > TERRAIN.sea && gapOf(one) <= MAX_OFFSET_GAP_MS);
  const exact = possible.some((one) => gapOf(one) === 0) ? possible.filter((one) => gapOf(one) === 0) : possible;
  const driest = exact.filter((one) => terrainOf(one) === Math.max(...exact.map(terrainOf)));
  const usual = orders.find(({ place }) => place.isUsual);
  // Names that say one order, for a place just off a coast, may be a ferry's. Against the names, only land will do.
  const open = usual && !exact.includes(usual) ? driest.filter((one) => terrainOf(one) === TERRAIN.land) : exact;
  const kept = !usual ? driest : driest.includes(usual) ? [usual] : open;
  return orders.map((one) => {
    const misfits = terrainOf(one) > TERRAIN.sea && !exact.includes(one);
    const why = misfits
      ? "where the clocks do not have the times' offset"
      : terrainOf(one) < TERRAIN.land
        ? 'at sea'
        : 'against the names';
    return { ...one, fault: kept.includes(one) ? null : `${describeGround(one)}, ${why}` };
  });
}

export function describeGround({ ground }: Located): string {
  if (!ground) return 'it gives no position';
  return `the positions lie near ${ground.where}${ground.terrain === TERRAIN.land && ground.zone ? ` in ${ground.zone}` : ''}`;
}
