import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATA_FILES, describeMissingData } from '../accuracy/data-folder';
import { readRoadTrips, thinned } from '../accuracy/read-road-trips';
import { ingestArgs, run } from '../support/command';
import { fix, hourFolder, period, writeLake } from '../support/lakes';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { bentStaircase, driveThrough, writeStreetGrid } from '../support/street-grid';
import { publicTables } from '../support/warehouses';

const codesOf = ({ json }): string[] => json.warnings.map((warning) => warning.code);

describe('start-workflow with a map', () => {
  it('is advised for sparse fixes, adds the roads to a loaded warehouse, and is then needed until dropped', async () => {
    const lake = writeLake({
      [`${hourFolder(0)}/events.txt`]: [period('p', 0, 30), ...driveThrough('v1', bentStaircase(10))],
    });
    const [url, map] = [await newDatabaseUrl('mysql'), writeStreetGrid()];
    const straight = await run(ingestArgs(lake, url, '--json'));
    assert.deepEqual([codesOf(straight), straight.json.average_road_distance_m], [['sparse_fixes'], null]);

    const mapped = await run(ingestArgs(lake, url, '--json'), { env: { FLEETMETER_ROADS: map } });
    assert.deepEqual([codesOf(mapped), mapped.json.average_distance_m], [[], straight.json.average_distance_m]);
    assert.ok(Math.abs(mapped.json.average_road_distance_m - 3925) < 10, mapped.stdout);

    const tables = await publicTables(url);
    assert.match((await run(ingestArgs(lake, url), { status: 1 })).stderr, /no map was given.*--roads none/s);
    assert.deepEqual(await publicTables(url), tables);
    const dropped = await run(ingestArgs(lake, url, '--roads', 'none', '--json'));
    const figures = (periods) => periods.map((row) => ({ ...row, measured_at: null }));
    assert.deepEqual(figures(dropped.json.periods), figures(straight.json.periods));
  });

  it('stops before the run for a file that is no map', async () => {
    const [lake, map] = [
      writeLake({ [`${hourFolder(0)}/events.txt`]: [period('p', 0, 30)] }),
      join(tempFolder('map'), 'town.osm.pbf'),
    ];
    writeFileSync(map, '<html>Not found</html>');
    const { stderr } = await run(ingestArgs(lake, await newDatabaseUrl('sqlite'), '--roads', map), { status: 1 });
    assert.match(stderr, /town.osm.pbf is no map: it is a web page/);
    assert.doesNotMatch(stderr, /Web UI|\n +at /);
  });

  it("comes within 3.2% of real buses' odometers, with a fix a minute @long", async function () {
    const missingData = describeMissingData();
    if (missingData) {
      console.log(`      Skipped. ${missingData}`);
      this.skip();
    }
    const trips = readRoadTrips().map((trip) => thinned(trip, 60));
    const fixes = trips.flatMap((trip, n) =>
      trip.map(({ atMs, lat, lng }) => fix(`${n}`, (atMs - trip[0].atMs) / 60_000, lat, { lng })),
    );
    const lake = writeLake({ [`${hourFolder(0)}/events.txt`]: [period('p', 0, 120), ...fixes] });
    const url = await newDatabaseUrl('mysql');
    const command = await run(ingestArgs(lake, url, '--roads', DATA_FILES.roadMap, '--road-profile', 'bus', '--json'));
    assert.ok(!codesOf(command).includes('low_road_match'));
    const errors = (await publicTables(url)).vehicle_period_distances.map((row) => {
      const trip = trips[row.vehicle_id];
      return Math.abs(row.road_distance_m / (trip.at(-1)!.odometerM - trip[0].odometerM) - 1);
    });
    assert.equal(errors.length, trips.length);
    assert.ok(errors.reduce((sum, error) => sum + error) / errors.length <= 0.032);
  });
});
