import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../support/command';
import { fileOf, MAPPING, spanTable, timeOf, upload } from '../support/depot';
import { writeLake } from '../support/lakes';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { released } from './releases';
import { tablesAsStored } from './stored-tables';

describe('what format 2 got wrong @long', function () {
  this.timeout(900_000);
  const shift = (id, from, to) => spanTable('shift,from,to', id, timeOf(...from), timeOf(...to));

  for (const engine of ['mysql', 'postgres', 'sqlite']) {
    it(`is mended or told by the first run after the upgrade, whatever its range, on ${engine}`, async () => {
      const lake = writeLake({
        ...upload('a', 2, 0),
        ...upload('b', 2, 10),
        [fileOf(2, 9, 'shifts.csv')]: shift('longer', [2, 8], [2, 9]),
        [fileOf(2, 12, 'shifts.csv')]: shift('longer', [2, 8], [2, 12]),
        [fileOf(2, 13, 'shifts.csv')]: shift('moved', [2, 8], [2, 12]),
      });
      const [url, config] = [await newDatabaseUrl(engine), join(tempFolder('mapping'), 'fleetmeter.json')];
      writeFileSync(config, JSON.stringify(MAPPING));
      const { address } = await sharedTemporal();
      const env = { TEMPORAL_ADDRESS: address, FLEETMETER_SOURCE: lake, FLEETMETER_CONFIG: config, DATABASE_URL: url };
      const old = { env, bin: (await released(2)).bin };
      const periods = async () =>
        (await tablesAsStored(url)).period_distances
          .map((row) => `${row.period_id} ${row.vehicles}${row.pruned_at ? ' closed' : ''}`)
          .sort();
      await run(['start-workflow', '--from', '2019-06-01'], old);
      await run(['prune', '--before', '2019-06-02', '--yes'], old);
      writeLake({ [fileOf(2, 13, 'shifts.csv')]: shift('moved', [0, 8], [2, 12]) }, lake);
      await run(['start-workflow', '--from', '2019-06-01'], old);
      assert.deepEqual(await periods(), ['2019-06-02-day 1', '2019-06-03-day 2', 'longer 0', 'moved 1']);

      await run(['start-workflow', '--from', '2019-06-03T10', '--to', '2019-06-03T10'], { env });
      assert.deepEqual(await periods(), ['2019-06-03-day 2', 'longer 1', 'moved 1 closed']);
      const { warnings } = (await run(['status', '--json'], { env })).json;
      assert.match(
        warnings.find(({ code }) => code === 'pruned_passed_over').examples.join(),
        /period moved of default/,
      );
    });
  }
});
