import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { km, useBrowser, writeReport } from '../scripts/report-support';
import { run } from '../support/command';
import { drive, HOP_M, hourFolder, period, writeLake } from '../support/lakes';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { released, RELEASES } from './releases';

describe('the report of an older warehouse @long', function () {
  this.timeout(900_000);
  const open = useBrowser();

  for (const format of Object.keys(RELEASES)) {
    it(`keeps a day and its peak apart in format ${format}, and has no hours`, async () => {
      const old = createRequire(__filename)(join((await released(format)).folder, 'dist', 'index.js'));
      const events = [period('2019-06-01-day', 0, 30), period('2019-06-01-peak', 5, 10), ...drive('v', 0, 30)];
      const url = await newDatabaseUrl('sqlite');
      const warehouse = await old.openWarehouse(url);
      await old.loadLake(warehouse, await old.openLake(writeLake({ [`${hourFolder(0)}/a.txt`]: events })), {
        from: '2019-06-01',
      });
      await old.aggregate(warehouse);
      await warehouse.close();

      const page = await open(await writeReport(url));
      assert.equal(await page.textOf('#total'), km(30 * HOP_M));
      assert.deepEqual((await page.rowsOf('#vehicle-table'))[0].slice(0, 3), ['v', km(30 * HOP_M), km(30 * HOP_M)]);
      assert.equal(await page.locator('#hours').count(), 0);
      page.assertQuiet();
      assert.match((await run(['totals', '--database', url], { status: 1 })).stderr, /older release.*upgrade/s);
    });
  }
});
