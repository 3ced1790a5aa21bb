import { norm, type Path } from './path';
import type { Legs, Run } from './run';

const RADIANS_PER_DEGREE = Math.PI / 180;

/**
 * Lays the legs end to end on a plane, each with its true length and about its bearing. Unlike a map projection,
 * this keeps lengths and local shapes on a track of any extent, across the antimeridian too.
 */
export function unroll({ lat, lng }: Run, { fix, lengthM }: Legs): Path {
  const x = new Float64Array(fix.length);
  const y = new Float64Array(fix.length);
  for (let leg = 0; leg < lengthM.length; leg++) {
    const from = fix[leg]!;
    const to = fix[leg + 1]!;
    const eastDegrees = lng[to]! - lng[from]!;
    const cosLat = Math.cos((lat[from]! + lat[to]!) * (RADIANS_PER_DEGREE / 2));
    const east = (eastDegrees - 360 * Math.round(eastDegrees / 360)) * cosLat;
    const north = lat[to]! - lat[from]!;
    const metresPerDegree = lengthM[leg]! / (norm(east, north) || 1);
    x[leg + 1] = x[leg]! + east * metresPerDegree;
    y[leg + 1] = y[leg]! + north * metresPerDegree;
  }
  return { x, y };
}
