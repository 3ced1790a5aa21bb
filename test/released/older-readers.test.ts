import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../support/command';
import { dateOf, fileOf, MAPPING, trip, upload } from '../support/depot';
import { writeLake } from '../support/lakes';
import { newDatabaseUrl, sharedTemporal, WAREHOUSE_ENGINES } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { released } from './releases';
import { tablesAsStored } from './stored-tables';

/** Format 2 rejected a row with commas after its last mapped column. */
const withCommas = (van, day) => ({
  [fileOf(day, 10, `gps-${van}.csv`)]: trip(van, day, 10)
    .replace('lng\n', 'lng,street\n')
    .replaceAll('13.4\n', '13.4,Main Street, 5, North\n'),
});

describe('files with rejects that format 2 loaded @long', function () {
  this.timeout(900_000);

  for (const engine of WAREHOUSE_ENGINES) {
    it(`are read once more by the next run over their hours, unless their time is pruned, on ${engine}`, async () => {
      const [stillBad, gone] = [fileOf(4, 10, 'gps-bad.csv'), fileOf(4, 10, 'gps-gone.csv')];
      const lake = writeLake({
        ...Object.assign({}, ...[0, 3, 4].flatMap((day) => [upload('a', day, 10), withCommas('b', day)])),
        [stillBad]: `${trip('c', 4, 10)}c,never,52.4,13.4\n`,
        [gone]: `${trip('d', 4, 10)}d,never,52.4,13.4\n`,
      });
      const [url, config] = [await newDatabaseUrl(engine), join(tempFolder('mapping'), 'fleetmeter.json')];
      writeFileSync(config, JSON.stringify(MAPPING));
      const { address } = await sharedTemporal();
      const env = { TEMPORAL_ADDRESS: address, FLEETMETER_SOURCE: lake, FLEETMETER_CONFIG: config, DATABASE_URL: url };
      const old = { env, bin: (await released(2)).bin };
      const vehicles = async () =>
        (await tablesAsStored(url)).period_distances
          .sort((a, b) => a.period_id.localeCompare(b.period_id))
          .map((row) => row.vehicles);
      await run(['start-workflow', '--from', dateOf(0)], old);
      await run(['prune', '--before', dateOf(3), '--yes'], old);
      assert.deepEqual(await vehicles(), [1, 1, 3]);
      rmSync(join(lake, gone));

      const load = async (from, to) =>
        (await run(['start-workflow', '--from', dateOf(from), '--to', dateOf(to), '--json'], { env })).json.files
          .loaded;
      assert.deepEqual([await load(0, 3), await vehicles()], [1, [1, 2, 3]]);
      assert.deepEqual([await load(0, 4), await vehicles()], [2, [1, 2, 4]]);
      assert.equal(await load(0, 4), 0);
      assert.deepEqual((await run(['status', '--json'], { env })).json.warnings, []);
    });
  }
});
