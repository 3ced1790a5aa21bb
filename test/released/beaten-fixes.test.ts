import assert from 'node:assert/strict';
import { createWarehouse, migrate, parseDatabaseUrl } from '../../activities/warehouse';
import { schemaToRead } from '../../activities/warehouse/schema';
import { readTracks } from '../../activities/warehouse/queries/read-tracks';
import { afterTest } from '../support/after-test';
import { run } from '../support/command';
import { fix, hourFolder, period, writeLake } from '../support/lakes';
import { newDatabaseUrl, WAREHOUSE_ENGINES } from '../support/servers/shared-servers';
import { cleanTables, ingestDirectly, publicTables } from '../support/warehouses';
import { released } from './releases';

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
/** Three devices under one id, with the very same times. So many fixes lose that the upgrade takes several pieces. */
const triplets = (hour) =>
  times(45_000, (n) => {
    const [device, vehicle, step] = [n % 3, Math.floor(n / 3) % 5, Math.floor(n / 15)];
    return fix(`v${vehicle}`, hour * 60 + step / 50, 52 + device / 10 + step / 10_000);
  });

async function tracksOf(warehouse) {
  const keys = await warehouse.db('fm_vehicles').orderBy('id').pluck('id');
  const tracks = [];
  for await (const [, { lat, beatenFixes }] of readTracks(warehouse, keys, { startMs: 0, finishMs: 2e12 }))
    tracks.push([[...lat], beatenFixes]);
  return tracks;
}

for (const engine of WAREHOUSE_ENGINES) {
  describe(`the fixes that format 2 kept apart on ${engine} @long`, function () {
    this.timeout(900_000);

    it('are read before, during and after the upgrade, still raise their doubt, and go with their file', async () => {
      const files = times(3, (hour) => [
        `${hourFolder(hour)}/f.txt`,
        [period(`p${hour}`, hour * 60, hour * 60 + 59), ...triplets(hour)],
      ]);
      const [url, lake] = [await newDatabaseUrl(engine), writeLake(Object.fromEntries(files))];
      const script = `const f = require('fleetmeter'); f.openWarehouse(process.argv[1]).then(async (warehouse) => {
        await f.loadLake(warehouse, await f.openLake(process.argv[2])); await f.aggregate(warehouse); await warehouse.close(); })`;
      await run(['-e', script, url, lake], { bin: [process.execPath], cwd: (await released(2)).folder });
      const warehouse = await createWarehouse(parseDatabaseUrl(url), 'write');
      afterTest(() => warehouse.close());

      const before = await tracksOf(await schemaToRead(warehouse));
      assert.deepEqual(
        before.map(([lat, beaten]) => [lat.length, beaten.length]),
        times(5, () => [9000, 18_000]),
      );
      await assert.rejects(migrate(warehouse, { onNotice: (line) => assert.fail(line) }), /Upgrading/);
      assert.deepEqual(await tracksOf(await schemaToRead(warehouse)), before);
      await migrate(warehouse);
      assert.equal(await warehouse.db.schema.hasTable('fm_rival_fixes'), false);
      assert.deepEqual(await tracksOf(warehouse), before);

      await ingestDirectly(warehouse, writeLake({ [files[1][0]]: '' }, lake));
      const tables = await publicTables(warehouse);
      assert.deepEqual(
        tables.vehicle_period_distances.map(({ doubt }) => doubt),
        times(10, () => 'two_devices'),
      );
      assert.deepEqual(tables, await cleanTables(lake));
      assert.equal((await warehouse.db('fm_fixes').count({ count: '*' }).first()).count, 90_000);
    });
  });
}
