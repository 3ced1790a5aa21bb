import { UsageError } from '../errors';

/** Which roads, lanes and turns the vehicles may use. */
export const ROAD_PROFILES = ['auto', 'bus', 'taxi', 'truck'] as const;

export type RoadProfile = (typeof ROAD_PROFILES)[number];

export type Line = Array<[lat: number, lng: number]>;

export interface Waypoint {
  lat: number;
  lng: number;
  /** Since the first waypoint. */
  seconds: number;
}

/** The way from one waypoint to the next, between the places on the road that are nearest to them. */
export interface Road {
  line: Line;
  /** How long it takes at the map's speeds, with no halt. */
  usualS: number;
}

/** What road figures are measured with. */
export interface RoadMap {
  /** A hash of all that decides a figure: the map's bytes, the profile, and the versions of engine and method. */
  key: string;
  /** The map's file name, for people. */
  mapName: string;
  profile: RoadProfile;
}

/** A map that is ready to be matched against. */
export interface Roads extends RoadMap {
  /** How many calls of `match` can be at work at once. More wait their turn. */
  concurrency: number;
  /** The likeliest road from each waypoint to the next, or null where there is none. */
  match(waypoints: Waypoint[], signal?: AbortSignal): Promise<Array<Road | null>>;
  close(): Promise<void>;
}

/** `name` is that of the flag or setting. */
export function parseRoadProfile(text: string, name: string): RoadProfile {
  const profile = ROAD_PROFILES.find((known) => known === text.trim().toLowerCase());
  if (profile) return profile;
  throw new UsageError(`${name} must be one of ${ROAD_PROFILES.join(', ')}, not "${text}". A car or van is auto.`);
}
