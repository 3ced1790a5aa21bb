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
 * times. Where both do, the usual order holds. Where that leaves a doubt, both are left with no fault.
 */
export function judgeOrders(orders: Located[], { local }: Time): Located[] {
  const terrainOf = ({ ground }: Located): number => ground?.terrain ?? TERRAIN.sea;
  const gapOf = ({ ground }: Located): number =>
    local ? Math.abs(zoneNamed(ground?.zone ?? 'UTC').offsetMsAt(local.atMs) - local.offsetMs) : 0;
  // Named coordinates may have come through a server far away, unless the offset shows that they have lost their sign.
  const isNamed = ({ place }: Located): boolean => place.isUsual && 'fields.lat' in place.keys;
  const isMirrored = ({ ground }: Located): boolean =>
    ground!.lng > 0 && Math.abs((-ground!.lng / 15) * HOUR_MS - local!.offsetMs) <= MAX_OFFSET_GAP_MS;
  const fits = (one: Located): boolean => gapOf(one) <= MAX_OFFSET_GAP_MS || (isNamed(one) && !isMirrored(one));

  const possible = orders.filter((one) => terrainOf(one) > TERRAIN.sea && fits(one));
  const exact = possible.some((one) => gapOf(one) === 0) ? possible.filter((one) => gapOf(one) === 0) : possible;
  const driest = exact.filter((one) => terrainOf(one) === Math.max(...exact.map(terrainOf)));
  const usual = orders.find(({ place }) => place.isUsual);
  let kept = driest;
  if (usual && driest.includes(usual)) kept = [usual];
  // The names may be right all the same, as for a ferry. Against them, only land will do.
  else if (usual && isNamed(usual) && possible.includes(usual)) kept = possible;
  else if (usual) kept = driest.filter((one) => terrainOf(one) === TERRAIN.land);

  return orders.map((one) => {
    if (kept.includes(one)) return one;
    const isAshore = terrainOf(one) === TERRAIN.land;
    const why = exact.includes(one) ? 'against the names' : "where the clocks do not have the times' offset";
    return { ...one, fault: `${describeGround(one)}, ${isAshore ? why : 'at sea'}` };
  });
}

export function describeGround({ ground }: Located): string {
  if (!ground) return 'it gives no position';
  return `the positions lie near ${ground.lat.toFixed(2)}, ${ground.lng.toFixed(2)}${ground.terrain === TERRAIN.land && ground.zone ? ` in ${ground.zone}` : ''}`;
}
