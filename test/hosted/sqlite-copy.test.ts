import assert from 'node:assert/strict';
import { chmodSync, copyFileSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../support/after-test';
import { BIN, run, startCommand } from '../support/command';
import { hourlyLake, ROOT } from '../support/lakes';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { connect, ingestDirectly, loadedUrl } from '../support/warehouses';

/** Root writes to any folder, unless it gives up the capability to. */
const node = [...(process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : []), process.execPath];
const bin = [...node, BIN];

function readOnlyCopy(url, ...suffixes) {
  const folder = tempFolder('copy #1?');
  const file = join(folder, 'copy.db');
  for (const suffix of ['', ...suffixes]) {
    copyFileSync(url.slice('sqlite:'.length) + suffix, file + suffix);
    chmodSync(file + suffix, 0o444);
  }
  chmodSync(folder, 0o555);
  afterTest(() => chmodSync(folder, 0o755));
  return { folder, file, url: `sqlite:${file}` };
}

describe('an SQLite warehouse in a folder that cannot be written to', () => {
  it('is read as it lies, and a load says what it needs', async () => {
    const lake = hourlyLake(2);
    const { folder, url } = readOnlyCopy(await loadedUrl(lake));
    assert.equal((await run(['status', '--json', '--database', url], { bin })).json.totals.files, 2);
    assert.equal((await run(['export', 'periods', '--format', 'json', '--database', url], { bin })).json.length, 2);
    const args = ['start-workflow', '--from', '2019-06-01', '--source', lake, '--database', url];
    assert.match((await run(args, { bin, status: 1 })).stderr, /right to write the file and its folder/);
    assert.deepEqual(readdirSync(folder), ['copy.db']);
  });

  it('is never read without a log that lies beside it', async () => {
    const source = await newDatabaseUrl('sqlite');
    await ingestDirectly(await connect(source), hourlyLake(2));
    const { stderr } = await run(['status', '--database', readOnlyCopy(source, '-wal').url], { bin, status: 1 });
    assert.match(stderr, /copy both to a folder that you can write to/);
  });

  it('is not read on once its owner has written to it', async () => {
    const { file, url } = readOnlyCopy(await loadedUrl(hourlyLake(1)));
    const script = `require(${JSON.stringify(ROOT)}).openWarehouse(process.argv[1], { readOnly: true }).then(async ({ db }) => {
      for (console.log('open'); ; await new Promise((resolve) => setTimeout(resolve, 20))) await db('fm_files');
    })`;
    const reader = startCommand(['--eval', script, url], { bin: node });
    await reader.prints(/open/);
    utimesSync(file, 1, 1);
    assert.match((await reader.done).stderr, /written to while it was being read/);
  });
});
