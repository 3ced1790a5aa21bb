import assert from 'node:assert/strict';
import type { Roads, Waypoint } from '../../../activities/roads';
import { readSetting } from '../../../activities/warehouse';
import { readRoadLegs } from '../../../activities/warehouse/roads';
import { readStatus } from '../../../activities/status';
import { aggregate, loadLake, openLake, openRoads, readDistances } from '../../../index';
import { deletePeriod, hourFolder, lifecycle, period, writeLake } from '../../support/lakes';
import { ENGINES } from '../../support/servers/shared-servers';
import {
  bentStaircase,
  driveThrough,
  positionOf,
  staircase,
  writeStreetGrid,
  type Spot,
} from '../../support/street-grid';
import { newWarehouse, publicTables } from '../../support/warehouses';

const readRoadMap = (warehouse) => readSetting(warehouse, 'roads');
const STAIR_M = 392.5;
const V1 = { organizationId: 'org', periodId: 'p', vehicleId: 'v1' };
const STAIRS = staircase(10);
const FLEET = [
  period('p', 0, 180),
  ...driveThrough('v1', STAIRS),
  ...driveThrough('v1', STAIRS.toReversed(), { from: 120 }),
  ...driveThrough('v2', STAIRS.slice(0, 6)),
  ...driveThrough(
    'dense',
    Array.from({ length: 20 }, (_, n): Spot => [n / 4, 3]),
    { everyS: 5 },
  ),
];

async function load(warehouse, events: object[], lake?: string, name = 'events'): Promise<string> {
  const folder = writeLake({ [`${hourFolder(0)}/${name}.txt`]: events }, lake);
  await loadLake(warehouse, await openLake(folder));
  return folder;
}

/** The real engine, with a record of what it is asked. `before` runs ahead of each question. */
function watched(roads: Roads, before: (asked: number) => unknown = () => {}): Roads & { asked: Waypoint[][] } {
  const asked: Waypoint[][] = [];
  const match: Roads['match'] = async (waypoints, signal) => {
    await before(asked.push(waypoints));
    return roads.match(waypoints, signal);
  };
  return { ...roads, match, asked };
}

const vehiclesOf = async (warehouse) => (await publicTables(warehouse)).vehicle_period_distances;
const warningsOf = async (warehouse) => (await readStatus(warehouse, {}, { besideFigures: true })).warnings;
const codesOf = async (warehouse) => (await warningsOf(warehouse)).map((warning) => warning.code);

describe('road figures in the warehouse', () => {
  let roads: Roads;
  let smallMap: Roads;
  before(async () => {
    roads = await openRoads({ map: writeStreetGrid() });
    smallMap = await openRoads({ map: writeStreetGrid({ blocks: 3 }) });
  });
  after(() => Promise.all([roads.close(), smallMap.close()]));

  for (const engine of ENGINES) {
    it(`stand beside the others, add up from their legs, and follow the map, on ${engine}`, async () => {
      const warehouse = await newWarehouse(engine);
      const lake = await load(warehouse, FLEET);
      await aggregate(warehouse);
      const without = await publicTables(warehouse);
      assert.deepEqual(
        without.vehicle_period_distances.map((row) => row.road_distance_m),
        [null, null, null],
      );

      await aggregate(warehouse, { roads });
      const [dense, v1, v2] = await vehiclesOf(warehouse);
      assert.deepEqual(
        [dense, v1, v2].map((row) => row.distance_m),
        without.vehicle_period_distances.map((row) => row.distance_m),
      );
      assert.deepEqual(
        [dense.road_distance_m, dense.sparse_distance_m, dense.road_matched_share],
        [dense.distance_m, 0, null],
      );
      assert.ok(Math.abs(v1.road_distance_m - 20 * STAIR_M) < 20 && v1.road_matched_share > 0.999);
      const legs = await readRoadLegs(warehouse, V1);
      assert.deepEqual(
        [legs.length, legs.reduce((sum, leg) => sum + leg.addedM, v1.distance_m)],
        [20, v1.road_distance_m],
      );
      const { averageRoadDistanceM } = await readDistances(warehouse);
      assert.equal(averageRoadDistanceM, (dense.road_distance_m + v1.road_distance_m + v2.road_distance_m) / 3);
      assert.deepEqual(await aggregate(warehouse, { roads }), { periodsMeasured: 0 });

      await aggregate(warehouse, { roads: smallMap });
      assert.equal((await readRoadLegs(warehouse, V1)).length, 4);
      await aggregate(warehouse, { roads: 'none' });
      assert.deepEqual(await publicTables(warehouse), without);
      assert.deepEqual([await readRoadMap(warehouse), await warehouse.db('fm_road_routes')], [null, []]);

      await aggregate(warehouse, { roads });
      await load(warehouse, [deletePeriod('p', 200)], lake, 'late');
      await aggregate(warehouse, { roads });
      assert.deepEqual(await warehouse.db('fm_road_routes'), []);
    });
  }

  it('are not blanked by a run that has no map', async () => {
    const warehouse = await newWarehouse('sqlite');
    const lake = await load(warehouse, FLEET);
    await aggregate(warehouse, { roads });
    const before = await vehiclesOf(warehouse);
    await load(warehouse, driveThrough('v3', STAIRS), lake, 'late');
    await assert.rejects(aggregate(warehouse), /roads of grid.osm.pbf, and no map was given.*--roads none/);
    assert.deepEqual(await vehiclesOf(warehouse), before);
  });

  it('are matched again only for the vehicle and hour that a late file touches, and end as in one run', async () => {
    const [warehouse, clean] = [await newWarehouse('sqlite'), await newWarehouse('sqlite')];
    const lake = await load(warehouse, FLEET);
    await aggregate(warehouse, { roads });
    await load(
      warehouse,
      driveThrough(
        'v1',
        [
          [0.5, 2],
          [1.5, 3],
        ],
        { from: 131 },
      ),
      lake,
      'late',
    );
    const engine = watched(roads);
    await aggregate(warehouse, { roads: engine });
    assert.equal(engine.asked.length, 1);

    await loadLake(clean, await openLake(lake));
    await aggregate(clean, { roads });
    assert.deepEqual(await publicTables(warehouse), await publicTables(clean));
    assert.deepEqual(await readRoadLegs(warehouse, V1), await readRoadLegs(clean, V1));
  });

  it('lose their lines inside a break that is told of late', async () => {
    const warehouse = await newWarehouse('sqlite');
    const lake = await load(warehouse, FLEET);
    await aggregate(warehouse, { roads });
    await load(
      warehouse,
      [lifecycle('break_begin', 'v1', 3.5, 'b'), lifecycle('break_end', 'v1', 200, 'b')],
      lake,
      'late',
    );
    await aggregate(warehouse, { roads });
    const northmost = Math.max(...(await readRoadLegs(warehouse, V1)).flatMap((leg) => leg.line.map(([lat]) => lat)));
    assert.ok(Math.abs(northmost - positionOf(STAIRS[3]).lat) < 1e-4);
    assert.equal((await warehouse.db('fm_road_routes')).length, 2);
  });

  it('show nothing of an attempt that was cancelled, and the next goes on from it', async () => {
    const [warehouse, stop] = [await newWarehouse('sqlite'), new AbortController()];
    await load(warehouse, [
      period('p', 0, 180),
      ...driveThrough('v1', STAIRS),
      ...driveThrough('v1', STAIRS.toReversed(), { from: 120 }),
    ]);
    const cancelled = { ...watched(roads, (asked) => asked === 2 && stop.abort()), concurrency: 1 };
    await assert.rejects(aggregate(warehouse, { roads: cancelled, signal: stop.signal }), { name: 'AbortError' });
    assert.deepEqual([await vehiclesOf(warehouse), await readRoadLegs(warehouse, V1)], [[], []]);
    const next = watched(roads);
    await aggregate(warehouse, { roads: next });
    assert.deepEqual([next.asked.length, (await readRoadLegs(warehouse, V1)).length], [1, 20]);
  });

  it('are never older than those of a run that overtakes the matching, which holds no lock', async () => {
    const warehouse = await newWarehouse('sqlite');
    const lake = await load(warehouse, FLEET);
    const overtake = async (): Promise<void> => {
      await load(warehouse, driveThrough('v2', STAIRS), lake, 'late');
      await aggregate(warehouse, { roads });
    };
    await aggregate(warehouse, { roads: watched(roads, (asked) => asked === 1 && overtake()) });
    const v2 = (await vehiclesOf(warehouse))[2];
    assert.deepEqual([v2.fixes, (await readRoadLegs(warehouse, { ...V1, vehicleId: 'v2' })).length], [11, 10]);
  });

  it('are not stored by a run whose map is replaced while it matches', async () => {
    const warehouse = await newWarehouse('sqlite');
    await load(warehouse, FLEET);
    const slow = watched(roads, (asked) => asked === 1 && aggregate(warehouse, { roads: smallMap }));
    await aggregate(warehouse, { roads: slow });
    assert.deepEqual(await warehouse.db('period_distances').pluck('road_key'), [smallMap.key]);
    assert.equal((await readRoadLegs(warehouse, V1)).length, 4);
  });

  it('are asked for where fixes are sparse, and doubted where the map holds little of the way', async () => {
    const [warehouse, dense] = [await newWarehouse('sqlite'), await newWarehouse('sqlite')];
    await load(dense, [period('p', 0, 180), ...driveThrough('v1', STAIRS, { everyS: 15 })]);
    await aggregate(dense);
    assert.deepEqual(await codesOf(dense), []);

    await load(warehouse, [period('p', 0, 180), ...driveThrough('v1', bentStaircase(10))]);
    await aggregate(warehouse);
    assert.deepEqual(await codesOf(warehouse), ['sparse_fixes']);
    assert.match((await warningsOf(warehouse))[0].message, /about 3% too short.*--roads/);
    await aggregate(warehouse, { roads });
    assert.deepEqual(await codesOf(warehouse), []);
    await aggregate(warehouse, { roads: smallMap });
    const [low, ...others] = await warningsOf(warehouse);
    assert.deepEqual([low.code, others], ['low_road_match', []]);
    assert.match(low.examples[0], /period p of org: 2\d% matched/);

    await warehouse.db('period_distances').update({ road_key: null });
    assert.deepEqual(await codesOf(warehouse), ['mixed_road_figures']);
    await aggregate(warehouse, { roads: smallMap });
    assert.deepEqual(await codesOf(warehouse), ['low_road_match']);
  });
});
