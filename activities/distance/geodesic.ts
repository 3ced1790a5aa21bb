import { Geodesic } from 'geographiclib-geodesic';

const { WGS84 } = Geodesic;
const RADIANS_PER_DEGREE = Math.PI / 180;
const ECCENTRICITY_SQUARED = WGS84.f * (2 - WGS84.f);

/**
 * About 3 km of latitude. The terms that Gauss's mid-latitude formula drops are at most an eighth of the square of
 * this angle in radians: 4 parts in 100 million. The limit on longitude sends hops around a pole or across the
 * antimeridian to the library.
 */
const SHORT_HOP_DEGREES = 0.03;

/** The length of the shortest path between two points on the WGS84 ellipsoid. */
export function geodesicM(lat1: number, lng1: number, lat2: number, lng2: number): number {
  const northDegrees = lat2 - lat1;
  const eastDegrees = lng2 - lng1;
  if (Math.abs(northDegrees) > SHORT_HOP_DEGREES || Math.abs(eastDegrees) > SHORT_HOP_DEGREES) {
    return WGS84.Inverse(lat1, lng1, lat2, lng2, Geodesic.DISTANCE).s12!;
  }
  const cosLat = Math.cos((lat1 + lat2) * (RADIANS_PER_DEGREE / 2));
  const wSquared = 1 - ECCENTRICITY_SQUARED * (1 - cosLat * cosLat);
  const north = (northDegrees * (1 - ECCENTRICITY_SQUARED)) / wSquared;
  const east = eastDegrees * cosLat;
  return WGS84.a * RADIANS_PER_DEGREE * Math.sqrt((north * north + east * east) / wSquared);
}
