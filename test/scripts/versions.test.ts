import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createWarehouse, migrate, parseDatabaseUrl } from '../../activities/warehouse';
import { MIGRATIONS } from '../../activities/warehouse/migrations/list';
import { version } from '../../package.json';
import { afterTest } from '../support/after-test';
import { run } from '../support/command';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';

const versionsIn = ({ json }) => [json.version, json.current_format, json.warehouse_format];

describe('the version and the format', () => {
  it('are printed by --version, the bare version first, with no database opened', async () => {
    const cwd = tempFolder('cwd');
    const env = { DATABASE_URL: `sqlite:${join(cwd, 'fleet.sqlite')}` };
    for (const args of [['--version'], ['status', '-V']])
      assert.equal((await run(args, { cwd, env })).stdout, `${version}\nwarehouse format 3\n`);
    assert.deepEqual(readdirSync(cwd), []);
  });

  it("are shown by status, with an older warehouse's own format until it is upgraded", async () => {
    const url = await newDatabaseUrl('sqlite');
    const status = (...flags) => run(['status', '--database', url, ...flags]);
    assert.deepEqual(versionsIn(await status('--json')), [version, 3, null]);

    const warehouse = await createWarehouse(parseDatabaseUrl(url), 'write');
    afterTest(() => warehouse.close());
    for (const [migrations, format, line] of [
      [1, 1, '1; the next run upgrades it to format 3'],
      [4, 1, '1; the next run upgrades it to format 3'],
      [5, 2, '2; the next run upgrades it to format 3'],
      [MIGRATIONS.size, 3, '3'],
    ]) {
      await migrate(warehouse, {}, new Map([...MIGRATIONS].slice(0, migrations)));
      const [json, text] = await Promise.all([status('--json'), status()]);
      assert.deepEqual(versionsIn(json), [version, 3, format]);
      assert.match(text.stdout, new RegExp(`^Version +${version}\n[^]*^Format +${line}$`, 'm'));
    }
  });
});
