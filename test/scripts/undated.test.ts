import assert from 'node:assert/strict';
import { readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { run } from '../support/command';
import { MAPPING, trip } from '../support/depot';
import { writeLake } from '../support/lakes';
import { startS3Server } from '../support/s3-server';
import { sharedTemporal } from '../support/servers/shared-servers';

const CUT_OFF = gzipSync(trip('b', 0, 10)).subarray(0, 30);

/** Runs commands in a folder with these files and their mapping. None may print a date that was made up. */
async function folderWith(files, mapping = MAPPING, more = {}) {
  const cwd = writeLake({ ...files, 'fleetmeter.json': JSON.stringify(mapping) });
  const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address, ...more };
  async function command(line, status = 0) {
    const done = await run(line.split(' '), { cwd, env, status });
    assert.doesNotMatch(done.stdout + done.stderr, /(1000|0999|1970)-\d\d|\(undated\)/);
    return done;
  }
  return { cwd, command };
}

describe('one file as the source', () => {
  it("needs no range, takes next month's beside it, and tells of one that is saved over another", async () => {
    const { cwd, command } = await folderWith({ 'gps-june.csv': trip('a', 0, 10), 'gps-july.csv': trip('a', 30, 10) });
    const { json } = await command('start-workflow --source gps-june.csv --json');
    assert.deepEqual([json.from, json.hours, json.undated_files, json.periods.length], [null, 0, 1, 1]);
    assert.equal((await command('start-workflow --source gps-july.csv --json')).json.periods.length, 2);
    const { stdout, stderr } = await command('status --source gps-july.csv');
    assert.match(stdout + stderr, /the whole lake[^]*Undated +2 files[^]*No warnings.\n$/);
    assert.doesNotMatch(stdout, /Hours missing/);

    writeLake({ 'gps-july.csv': trip('a', 61, 10), 'other/gps-june.csv': trip('b', 0, 10) }, cwd);
    assert.match(
      (await command('start-workflow --source gps-july.csv')).stderr,
      /gps-july.csv had fixes of 2019-07-01/,
    );
    assert.match((await command('start-workflow --source other/gps-june.csv', 1)).stderr, /put it beside the others/);
  });

  it("leaves a sibling's failure standing, which holds pruning back until it is withdrawn or given up @long", async () => {
    const { command } = await folderWith({ 'gps-a.csv': trip('a', 0, 10), 'gps-b.csv': CUT_OFF, 'gps-c.csv': CUT_OFF });
    for (const name of ['b', 'c']) await command(`start-workflow --source gps-${name}.csv`, 1);
    assert.match((await command('start-workflow --source gps-a.csv')).stdout, /1 loaded, 0 unchanged, 0 failed/);
    assert.match((await command('status')).stdout, /1 loaded, 2 failed/);
    assert.match((await command('prune --before 2019-07-01 --yes', 1)).stderr, /Nothing was pruned/);
    await command('withdraw gps-b.csv --source gps-a.csv');
    assert.match((await command('give-up --from 2019-01-01 --to 2019-12-31', 1)).stderr, /add --undated/);
    assert.match((await command('give-up --undated')).stdout, /^Gave up the undated files. Nothing is owed/);
    assert.equal((await command('prune --before 2019-07-01 --yes --json')).json.positions, 5);
    assert.match((await command('withdraw gps-b.csv --undo')).stdout, /The next run loads each/);
  });

  it('follows its folder to a new place @long', async () => {
    const { cwd, command } = await folderWith({ 'old/gps-a.csv': trip('a', 0, 10), 'old/gps-b.csv': trip('b', 0, 10) });
    await command('start-workflow --source old/gps-a.csv');
    renameSync(join(cwd, 'old'), join(cwd, 'new'));
    assert.equal(
      (await command('start-workflow --source new/gps-b.csv --lake-moved --json')).json.periods[0].vehicles,
      2,
    );
  });

  it('may be a key on S3, whose prefix can be the lake later @long', async function () {
    this.timeout(600_000);
    const server = await startS3Server();
    try {
      await server.createBucket('exports');
      for (const key of ['raw/gps-a.csv', 'raw/gps-a.csv.d/gps-b.csv'])
        await server.put('exports', key, trip(key, 0, 10));
      const { command } = await folderWith({}, { ...MAPPING, partitions: 'none' }, server.env);
      const files = async (source) =>
        (await command(`start-workflow --json --source s3://exports/${source}`)).json.files;
      assert.deepEqual(await files('raw/gps-a.csv'), { loaded: 1, unchanged: 0, failed: 0 });
      assert.deepEqual(await files('raw'), { loaded: 1, unchanged: 1, failed: 0 });
      assert.match((await command('start-workflow --source s3://exports/raw/gps', 1)).stderr, /does not exist/);
    } finally {
      await server.stop();
    }
  });
});

describe('a folder of undated files as the source', () => {
  it('fails while they are all strays, and then loads them, but none of its own files', async () => {
    const own = { FLEETMETER_HOME: 'state', DATABASE_URL: 'sqlite:fleet.db' };
    const files = { 'gps-a.csv': `${trip('a', 0, 10)}a,never,1,1\n`, 'state/note': 'x' };
    const { cwd, command } = await folderWith(files, MAPPING, own);
    assert.match(
      (await command('start-workflow --source .', 1)).stderr,
      /Nothing was loaded.*"partitions": "none".*init/s,
    );

    writeLake({ 'fleetmeter.json': JSON.stringify({ ...MAPPING, partitions: 'none' }) }, cwd);
    const { to_load } = (await command('start-workflow --source . --dry-run --json')).json;
    assert.deepEqual(
      to_load.map(({ path }) => path),
      ['gps-a.csv'],
    );
    assert.equal((await command('start-workflow --source . --json')).json.files.loaded, 1);
    const [reject] = (await command('export rejects --from 2024-01-01 --format json')).json;
    assert.deepEqual([reject.path, reject.partition_hour], ['gps-a.csv', null]);
    await command('report --out report.html');
    assert.match(
      readFileSync(join(cwd, 'report.html'), 'utf8'),
      /1 of 6 records could not[^]*no date in the path: 1 file/,
    );
  });

  it('is warned of while it is a Delta table @long', async () => {
    const files = { 'gps/gps-a.csv': trip('a', 0, 10), 'gps/_delta_log/0.json': '{}' };
    const { cwd, command } = await folderWith(files, { ...MAPPING, partitions: 'none' });
    const codes = async (line) => (await command(`${line} --source . --json`)).json.warnings.map(({ code }) => code);
    assert.match((await command('start-workflow --source . --dry-run')).stderr, /The folder gps is a Delta table/);
    for (const line of ['start-workflow', 'start-workflow --from 2024-01-01', 'status --from 2024-01-01'])
      assert.equal((await codes(line))[0], 'versioned_table');
    rmSync(join(cwd, 'gps/_delta_log'), { recursive: true });
    assert.deepEqual(await codes('status'), ['versioned_table']);
    for (const line of ['start-workflow', 'status']) assert.ok(!(await codes(line)).includes('versioned_table'));
  });
});
