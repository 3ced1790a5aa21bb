import assert from 'node:assert/strict';
import { cpSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { aggregate, openWarehouse, readDistances, readVehicleDistances } from '../../index';
import { afterTest } from '../support/after-test';
import { ingestArgs, run } from '../support/command';
import { drive, hourFolder, lifecycle, period, ROOT, writeLake } from '../support/lakes';
import { newDatabaseUrl, sharedTemporal, WAREHOUSE_ENGINES } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { cleanTables, connect, publicTables } from '../support/warehouses';
import { released, RELEASES } from './releases';
import { inColumnsOf, tablesAsStored } from './stored-tables';

const CHANGING = `${hourFolder(0)}/changing.txt`;
const breakAt = (from) => [lifecycle('break_begin', 'v', from, 'b'), lifecycle('break_end', 'v', from + 2, 'b')];

function lakeOfEverything() {
  const lake = tempFolder('lake');
  cpSync(join(ROOT, 'test', 'cases', 'rules', 'lake'), lake, { recursive: true });
  const events = [period('p', 0, 30), ...drive('v', 0, 30), ...breakAt(5), ...breakAt(20), 'no event'];
  return writeLake({ [CHANGING]: events, [`${hourFolder(1)}/other.txt`]: drive('w', 0, 9) }, lake);
}

for (const format of Object.keys(RELEASES)) {
  for (const engine of WAREHOUSE_ENGINES) {
    describe(`a warehouse of format ${format} on ${engine} @long`, function () {
      this.timeout(900_000);

      it('opens whole with its lake gone, before and after the upgrade, and still replaces a changed file', async () => {
        const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address };
        const [lake, url] = [lakeOfEverything(), await newDatabaseUrl(engine)];
        const { json: first } = await run(ingestArgs(lake, url, '--json'), { env, bin: (await released(format)).bin });
        const stored = await tablesAsStored(url);
        renameSync(lake, `${lake}-gone`);

        const read = (...args) => run([...args, '--database', url]);
        const [status, exported, explained] = await Promise.all([
          read('status', '--json'),
          read('export', 'vehicles', '--format', 'json'),
          read('explain', '--organization', 'org', '--period', 'p', '--vehicle', 'w', '--json'),
          read('report', '--out', 'report.html'),
        ]);
        assert.equal(status.json.warehouse_format, Number(format));
        assert.equal(status.json.totals.files, first.files.loaded);
        assert.equal(exported.json.length, stored.vehicle_period_distances.length);
        assert.equal(explained.json.matches_stored, true);
        const reader = await openWarehouse(url, { readOnly: true });
        afterTest(() => reader.close());
        assert.equal((await readDistances(reader)).averageDistanceM, first.average_distance_m);
        assert.equal((await readVehicleDistances(reader)).length, stored.vehicle_period_distances.length);
        assert.deepEqual(await tablesAsStored(url), stored, 'reading changes nothing');

        const warehouse = await connect(url);
        assert.deepEqual(inColumnsOf(stored, await publicTables(warehouse)), stored);
        await aggregate(warehouse);
        assert.deepEqual(await publicTables(warehouse), await cleanTables(`${lake}-gone`));

        renameSync(`${lake}-gone`, lake);
        writeLake({ [CHANGING]: [period('p', 0, 20), ...drive('v', 3, 12)] }, lake);
        const { json } = await run(ingestArgs(lake, url, '--json'), { env });
        // The upgrade has files with rejects read once more.
        const loaded = stored.source_files.filter((file) => file.path === CHANGING || file.events_rejected > 0).length;
        assert.deepEqual(json.files, { loaded, unchanged: first.files.loaded - loaded, failed: 0 });
        assert.deepEqual(await publicTables(warehouse), await cleanTables(lake));
      });
    });
  }
}
