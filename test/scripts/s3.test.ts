import assert from 'node:assert/strict';
import { exits, ingestArgs, run, startCommand } from '../support/command';
import { holdLock } from '../support/hold';
import { drive, hourFolder, hourlyLake, jsonLines, period, writeLake } from '../support/lakes';
import { startS3Server } from '../support/s3-server';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { cleanTables, newWarehouse, publicTables } from '../support/warehouses';

describe('start-workflow on S3', () => {
  let s3;
  before(async function () {
    this.timeout(600_000);
    s3 = await startS3Server();
    await s3.createBucket('fleet');
  });
  after(() => s3?.stop());

  it('gives the tables of the same files in a folder, fetches none twice, and replaces an overwritten object', async () => {
    const lake = writeLake({ '2019-06-01-15-00-0-events.txt': drive('v2', 0, 3) }, hourlyLake(3));
    await s3.uploadFolder('fleet', 'events', lake);
    const url = await newDatabaseUrl('mysql');
    const ingest = async () => (await run(ingestArgs('s3://fleet/events', url, '--json'), { env: s3.env })).json.files;
    assert.deepEqual(await ingest(), { loaded: 4, unchanged: 0, failed: 0 });

    const path = `${hourFolder(1)}/events.txt`;
    const events = [period('moved', 0, 5)];
    await s3.put('fleet', `events/${path}`, jsonLines(events));
    s3.requests.length = 0;
    assert.deepEqual(await ingest(), { loaded: 1, unchanged: 3, failed: 0 });
    assert.equal(s3.requests.filter((request) => /^GET \/fleet\/events\//.test(request)).length, 1);
    assert.deepEqual(await publicTables(url), await cleanTables(writeLake({ [path]: events }, lake)));
  });

  it('rides out an outage in mid-run @long', async () => {
    const lake = hourlyLake(3);
    await s3.uploadFolder('fleet', 'outage', lake);
    const warehouse = await newWarehouse('mysql');
    const held = await holdLock(warehouse, 'hour 2019-06-01T13');
    const command = startCommand(ingestArgs('s3://fleet/outage', warehouse.url, '--json'), { env: s3.env });
    await held.reached();
    s3.interrupt();
    await held.release();
    await command.prints(/Trying again after: .*S3/).finally(() => s3.resume());
    assert.deepEqual((await exits(command)).json.files, { loaded: 3, unchanged: 0, failed: 0 });
    assert.deepEqual(await publicTables(warehouse), await cleanTables(lake));
  });

  it('names a bucket that does not exist', async () => {
    const { stderr } = await run(ingestArgs('s3://absent/events', await newDatabaseUrl('sqlite')), {
      env: s3.env,
      status: 1,
    });
    assert.match(stderr, /^error: .*absent.*\n$/);
  });
});
