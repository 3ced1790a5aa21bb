import { FleetmeterError } from '../../errors';
import type { RoadMap } from '../../roads';
import { insertRows } from '../chunks';
import { deleteSetting, readSetting, recordChoice, writeSetting } from '../settings';
import { transact } from '../transact';
import type { Session } from '../warehouse';

/** A map; `'none'` to do without on purpose; or undefined where nothing was said. */
export type RoadChoice<Map extends RoadMap = RoadMap> = Map | 'none' | undefined;

/** Refuses to go on without a map where that would blank the road figures of whatever is measured next. */
export async function checkRoads(session: Session, roads: RoadChoice): Promise<void> {
  const stored = roads === undefined ? await readSetting(session, 'roads') : null;
  if (!stored) return;
  throw new FleetmeterError(
    `This warehouse has distances along the roads of ${stored.mapName}, and no map was given. ` +
      `Give --roads with that file and --road-profile ${stored.profile}, or set FLEETMETER_ROADS and ` +
      'FLEETMETER_ROAD_PROFILE. To drop the road figures on purpose, run once with --roads none.',
  );
}

/** Makes this the warehouse's map, and marks as stale every period that was measured otherwise. */
export async function adoptRoads(warehouse: Session, roads: RoadChoice, signal?: AbortSignal): Promise<void> {
  // With no map before or now, there is nothing to wait for a lock for.
  if (roads === undefined && !(await readSetting(warehouse, 'roads'))) return;
  // Every mark is made under this lock, so that their ids rise in the order of their commits.
  await transact(warehouse, { lock: 'fold', signal }, async (session) => {
    const { db } = session;
    const mark = (periods: object[]): Promise<void> =>
      insertRows(
        db,
        'fm_stale_periods',
        periods.map((period) => ({ ...period, cause: 'map' })),
      );
    await checkRoads(session, roads);
    const replacedKey = (await readSetting(session, 'roads'))?.key ?? '';
    if (replacedKey !== (typeof roads === 'object' ? roads.key : '')) {
      await recordChoice(session, 'map', replacedKey);
      // These may be being measured with the old map just now. A new mark outlasts that, and sets its pieces apart.
      await mark(await db('fm_stale_periods').distinct('organization_id', 'period_id'));
    }
    const others = db('period_distances').whereNull('pruned_at');
    if (typeof roads === 'object') {
      await writeSetting(session, 'roads', { key: roads.key, mapName: roads.mapName, profile: roads.profile });
      others.where((either) => void either.whereNull('road_key').orWhereNot('road_key', roads.key));
    } else {
      await deleteSetting(session, 'roads');
      others.whereNotNull('road_key');
    }
    await mark(await others.select('organization_id', 'period_id'));
  });
}

/** Refuses to measure with anything but the warehouse's own map, as a worker that was started with another would. */
export async function requireRoads(session: Session, roads: RoadChoice): Promise<void> {
  const [stored, own] = [await readSetting(session, 'roads'), typeof roads === 'object' ? roads : null];
  if (stored?.key === own?.key) return;
  const describe = (map: RoadMap | null): string =>
    map ? `the map ${map.mapName} (profile ${map.profile}, key ${map.key.slice(0, 8)})` : 'no map';
  throw new FleetmeterError(
    `The warehouse is measured with ${describe(stored)}, but this worker has ${describe(own)}, and figures are never mixed. ` +
      'Give every worker and command of one warehouse the same --roads and --road-profile, and run again.',
  );
}
