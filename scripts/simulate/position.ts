import { Geodesic } from 'geographiclib-geodesic';

export interface Position {
  lat: number;
  lng: number;
}

export const CITY_CENTRE: Position = { lat: 52.512, lng: 13.4 };

// At the city's latitude. They only shape the map: every distance is measured on the ellipsoid.
const METRES_PER_DEGREE_NORTH = 111_280;
const METRES_PER_DEGREE_EAST = 67_890;

export function shifted({ lat, lng }: Position, eastM: number, northM: number): Position {
  return { lat: lat + northM / METRES_PER_DEGREE_NORTH, lng: lng + eastM / METRES_PER_DEGREE_EAST };
}

export function geodesicM(a: Position, b: Position): number {
  return Geodesic.WGS84.Inverse(a.lat, a.lng, b.lat, b.lng, Geodesic.DISTANCE).s12 ?? NaN;
}

/** Radians from east. */
export function headingOf(from: Position, to: Position): number {
  return Math.atan2((to.lat - from.lat) * METRES_PER_DEGREE_NORTH, (to.lng - from.lng) * METRES_PER_DEGREE_EAST);
}
