import { createHash } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { parseRoadProfile, ROAD_METHOD_VERSION, type RoadProfile, type Roads } from '../../activities/roads';
import { buildTiles, hashMap } from './build-tiles';
import { EnginePool } from './engine-pool';
import { ENGINE_VERSION, installEngine, type Progress } from './install-engine';
import { matchWaypoints } from './match-waypoints';
import { matchingConfig } from './valhalla-config';

/** Each process keeps its own tiles in memory. */
const MOST_PROCESSES = 8;

export interface RoadOptions extends Progress {
  /** The path of an OpenStreetMap extract, as `.osm.pbf`. */
  map: string;
  profile?: RoadProfile;
}

/** Makes a map ready to be matched against. On first use, that fetches the engine and builds the map's tiles. */
export async function openRoads({ map, profile: given = 'auto', ...progress }: RoadOptions): Promise<Roads> {
  const profile = parseRoadProfile(given, 'The road profile');
  const mapHash = await hashMap(map, progress.signal);
  const engine = await installEngine(progress);
  const tiles = await buildTiles(engine, map, mapHash, progress);
  const concurrency = Math.min(availableParallelism(), MOST_PROCESSES);
  const pool = new EnginePool(engine, matchingConfig(tiles), concurrency);
  await pool.prove(progress.signal);

  return {
    key: keyOf(mapHash, profile),
    mapName: basename(map),
    profile,
    concurrency,
    match: (waypoints, signal) => matchWaypoints((request) => pool.trace(request, signal), waypoints, profile),
    close: () => pool.close(),
  };
}

/** The key that `openRoads` would give, with nothing fetched or built. */
export async function roadKeyOf({ map, profile = 'auto' }: RoadOptions): Promise<string> {
  return keyOf(await hashMap(map), parseRoadProfile(profile, 'The road profile'));
}

function keyOf(mapHash: string, profile: RoadProfile): string {
  const key = createHash('sha256').update([mapHash, profile, ENGINE_VERSION, ROAD_METHOD_VERSION].join());
  return key.digest('hex').slice(0, 32);
}
