import assert from 'node:assert/strict';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { run } from '../support/command';
import { hourFolder, hourlyLake, writeLake } from '../support/lakes';
import { sharedTemporal } from '../support/servers/shared-servers';
import { cleanTables, loadedUrl, publicTables } from '../support/warehouses';

describe('withdraw', () => {
  it('sets an unreadable file aside, measures again at once, and can be undone', async () => {
    const [first, second] = [0, 1].map((hour) => `${hourFolder(hour)}/events.txt`);
    const lake = hourlyLake(2);
    const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address, DATABASE_URL: await loadedUrl(lake, 'mysql') };
    const ingest = (status) =>
      run(['start-workflow', '--from', '2019-06-01', '--source', lake, '--json'], { env, status });
    writeLake({ [second]: gzipSync('{}').subarray(0, 12) }, lake);
    await ingest(1);

    assert.match(
      (await run(['withdraw', join(lake, second)], { env })).stdout,
      /^Withdrew 1 file, and measured 1 period again/,
    );
    assert.deepEqual(await publicTables(env.DATABASE_URL), await cleanTables(hourlyLake(1)));
    const { files, withdrawn } = (await ingest(0)).json;
    assert.deepEqual([files, withdrawn], [{ loaded: 0, unchanged: 1, failed: 0 }, 1]);
    assert.match((await run(['status'], { env })).stdout, new RegExp(`Withdrawn +1 file\\n +${second}`));
    assert.match((await run(['withdraw', '--undo', first], { env, status: 1 })).stderr, /is not withdrawn/);
    await run(['withdraw', '--undo', second], { env });
    await ingest(1);
  });
});

describe('prune', () => {
  it('says what it would delete, needs a yes, and has later runs say what they pass over', async () => {
    const lake = hourlyLake(14);
    const env = {
      TEMPORAL_ADDRESS: (await sharedTemporal()).address,
      FLEETMETER_SOURCE: lake,
      DATABASE_URL: await loadedUrl(lake, 'mysql'),
    };
    const prune = (status, ...args) => run(['prune', '--before', ...args], { env, status });
    const before = await publicTables(env.DATABASE_URL);
    assert.match((await prune(2, '2019-06-02')).stderr, /deletes 132 positions .* closes 12 periods.*add --yes/s);
    assert.match((await prune(2, '2999-01-01', '--yes')).stderr, /in the future/);
    assert.deepEqual(await publicTables(env.DATABASE_URL), before);

    assert.deepEqual((await prune(0, '2019-06-02', '--yes', '--json')).json, {
      before: '2019-06-02',
      positions: 132,
      rejects: 0,
      periods_closed: 12,
    });
    const { json, stderr } = await run(['start-workflow', '--from', '2019-06-01', '--force', '--json'], { env });
    assert.match(stderr, /Passed over: 144 records from before 2019-06-02/);
    assert.equal(json.periods_measured, 2);
    const after = await publicTables(env.DATABASE_URL);
    assert.deepEqual(
      [after.vehicle_period_distances, after.vehicle_locations.length],
      [before.vehicle_period_distances, 22],
    );
  });
});
