import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openLake } from '../../../activities/lake/open-lake';
import { lakeLocation } from '../../../activities/lake/parse-source';
import { startS3Server } from '../../support/s3-server';
import { readAll, survey, useFolders, useOwnEnvironment } from './lake-fixtures';

const HOUR = '2019-06-01T12';
const FILE = '2019/06/01/12/a.txt';
const OUTAGE = { name: 'FleetmeterError', retryable: true, message: /S3 at http:\/\/127.0.0.1:\d+ cannot be reached/ };

describe('a lake on S3', () => {
  const folderOf = useFolders();
  let server;
  let lakes = 0;
  useOwnEnvironment();
  before(async function () {
    this.timeout(600_000);
    server = await startS3Server();
  });
  beforeEach(() => {
    Object.assign(process.env, server.env);
    server.resume();
  });
  after(() => server?.stop());

  async function lakeOf(...paths) {
    const bucket = `lake-${++lakes}`;
    await server.createBucket(bucket);
    for (const path of paths) await server.put(bucket, `raw/${path}`, path);
    await server.put(bucket, 'raw/', '');
    return { bucket, lake: await openLake(`s3://${bucket}/raw`) };
  }

  it('gives what the same files give in a folder', async () => {
    const folder = join(__dirname, '../../cases/files/lake');
    const { bucket, lake } = await lakeOf();
    await server.uploadFolder(bucket, 'raw', folder);
    await server.put(bucket, `raw-copy/${FILE}`, '');
    const local = await openLake(folder);
    const expected = await survey(local);
    assert.deepEqual(await survey(lake), expected);
    for (const path of expected.hours[HOUR]) assert.deepEqual(await readAll(lake, path), await readAll(local, path));
  });

  it('has one location however it is spelt', async () => {
    const { bucket } = await lakeOf();
    for (const source of [`s3://${bucket}/raw`, `S3://${bucket}/raw/`, `s3a://${bucket}//raw//`]) {
      assert.equal(lakeLocation(source), `s3://${bucket}/raw`);
      assert.equal((await openLake(source)).location, `s3://${bucket}/raw`);
    }
    assert.equal((await openLake(`s3://${bucket}/`)).location, `s3://${bucket}`);
  });

  it('lists an hour of more than 1,000 keys by its prefix alone @long', async () => {
    const paths = Array.from({ length: 1005 }, (_, index) => `2019/06/01/12/${index % 60}/${index}.txt`);
    const { bucket, lake } = await lakeOf('2019/06/01/13/a.txt', '2019/09/01/00/a.txt');
    await server.uploadFolder(bucket, 'raw', folderOf(...paths));
    server.requests.length = 0;
    const { partitions } = await lake.listPartitions({ from: HOUR, to: HOUR });
    assert.deepEqual(
      server.requests.filter((request) => !request.includes('delimiter=/') || request.includes('2019/09')),
      [],
    );

    server.requests.length = 0;
    const { files } = await lake.listFiles(partitions[0]);
    assert.deepEqual(files.map(({ path }) => path).sort(), paths.sort());
    assert.deepEqual(
      server.requests.map((request) => request.split('prefix=')[1]),
      ['raw/2019/06/01/12/', 'raw/2019/06/01/12/'],
    );
  });

  it('lists an hour of a flat prefix by the start of its names', async () => {
    const paths = ['fleet-2019-06-01-12-00.txt', 'fleet-2019-06-01-12-30.txt'];
    const { lake } = await lakeOf(...paths, 'fleet-2019-06-01-13-00.txt');
    assert.deepEqual((await survey(lake, { from: HOUR, to: HOUR })).hours, { [HOUR]: paths });
    assert.match(server.requests.at(-1), /prefix=raw\/fleet-2019-06-01-12$/);
  });

  it('lists a flat prefix once for a run, and afresh for the next', async () => {
    const paths = Array.from({ length: 120 }, (_, n) => `bus-${n % 10}-2019-06-01-${10 + Math.floor(n / 10)}.txt`);
    const { bucket, lake } = await lakeOf();
    await server.uploadFolder(bucket, 'raw', folderOf(...paths));
    const countIn = async (runId) => Object.values((await survey(lake.forRun(runId))).hours).flat().length;
    server.requests.length = 0;
    assert.deepEqual([await countIn('first'), await countIn('first'), server.requests.length], [120, 120, 1]);
    await server.put(bucket, 'raw/bus-x-2019-06-01-10.txt', 'late');
    assert.equal(await countIn('second'), 121);
  });

  it('reads ranges, all of one version', async () => {
    const content = randomBytes(5000);
    const { bucket, lake } = await lakeOf();
    await server.put(bucket, `raw/${FILE}`, content);
    const ranges = await lake.openRanges(FILE);
    assert.deepEqual(
      [ranges.bytes, await ranges.read(0, 4), await ranges.read(4000, 5000)],
      [5000, content.subarray(0, 4), content.subarray(4000)],
    );
    await server.put(bucket, `raw/${FILE}`, randomBytes(5000));
    await assert.rejects(ranges.read(100, 200), { retryable: true, message: /overwritten/ });
    await assert.rejects(lake.openRanges('absent'), { name: 'UnreadableFileError' });
  });

  it('reads a public bucket with no credentials, or with wrong ones if told not to sign', async () => {
    await server.createBucket('public-lake', { isPublic: true });
    await server.put('public-lake', FILE, 'open');
    const read = async () => String(await readAll(await openLake('s3://public-lake'), FILE));
    delete process.env.AWS_ACCESS_KEY_ID;
    delete process.env.AWS_SECRET_ACCESS_KEY;
    assert.equal(await read(), 'open');
    Object.assign(process.env, { AWS_ACCESS_KEY_ID: 'a', AWS_SECRET_ACCESS_KEY: 'b', AWS_NO_SIGN_REQUEST: 'true' });
    assert.equal(await read(), 'open');
  });

  it('passes over folder markers, and reads keys with unusual characters', async () => {
    const paths = ['2019/06/01/12/05/a b+c&d%20#?.txt', '2019/06/01/12/Köln.txt'];
    const { bucket, lake } = await lakeOf();
    for (const marker of ['2019/', '2019/06', '2019/06/01_$folder$', '2019/06/01/12/', '2019/06/01/12/05']) {
      await server.put(bucket, `raw/${marker}`, '');
    }
    for (const path of [...paths, '2019/06/01/12/_temporary/0/a.txt']) await server.put(bucket, `raw/${path}`, path);
    assert.deepEqual(await survey(lake), { hours: { [HOUR]: paths }, strays: [], unreadable: [] });
    for (const path of paths) assert.equal(String(await readAll(lake, (await lake.file(path)).path)), path);
  });

  it('changes the stamp of an object overwritten with as many bytes', async () => {
    const { bucket, lake } = await lakeOf(FILE);
    const first = await lake.file(FILE);
    assert.deepEqual((await lake.listFiles({ hour: HOUR, prefixes: ['2019/06/01/12/'] })).files, [first]);
    await server.put(bucket, `raw/${FILE}`, FILE.toUpperCase());
    const second = await lake.file(FILE);
    assert.equal(second.bytes, first.bytes);
    assert.notEqual(second.stamp, first.stamp);
  });

  it('names a missing bucket, prefix or object', async () => {
    const { bucket, lake } = await lakeOf(FILE);
    await assert.rejects(openLake('s3://absent/raw'), { retryable: false, message: /bucket absent does not exist/ });
    await assert.rejects(openLake(`s3://${bucket}/ra`), { retryable: false, message: /no key .* starts with ra\// });
    await assert.rejects(lake.file('2019/06/01/12/a'), { name: 'UnreadableFileError' });
    await assert.rejects(readAll(lake, '2019/06/01/12/a'), { name: 'UnreadableFileError' });
  });

  it('takes credentials from a profile and the endpoint for S3 alone, and needs no region', async () => {
    const { bucket } = await lakeOf(FILE);
    const config = join(folderOf(), 'config');
    const lines = [
      `aws_access_key_id=${server.env.AWS_ACCESS_KEY_ID}`,
      `aws_secret_access_key=${server.env.AWS_SECRET_ACCESS_KEY}`,
    ];
    writeFileSync(config, ['[profile fleet]', ...lines].join('\n'));
    Object.assign(process.env, {
      AWS_CONFIG_FILE: config,
      AWS_PROFILE: 'fleet',
      AWS_ENDPOINT_URL_S3: server.env.AWS_ENDPOINT_URL,
    });
    for (const name of ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY', 'AWS_REGION', 'AWS_ENDPOINT_URL'])
      delete process.env[name];
    assert.deepEqual((await survey(await openLake(`s3://${bucket}/raw`))).hours, { [HOUR]: [FILE] });
  });

  it('reports an outage as one, and works again after it', async () => {
    const { bucket, lake } = await lakeOf(FILE);
    server.interrupt();
    const calls = [openLake(`s3://${bucket}/raw`), survey(lake), lake.file(FILE), readAll(lake, FILE)];
    await Promise.all(calls.map((call) => assert.rejects(call, OUTAGE)));
    server.resume();
    assert.deepEqual((await survey(lake)).hours, { [HOUR]: [FILE] });
  });

  it('never takes a listing that is cut off for a whole one', async () => {
    const { lake } = await lakeOf(FILE, '2019/06/01/12/b.txt');
    server.interrupt(700);
    await assert.rejects(lake.listFiles({ hour: HOUR, prefixes: ['2019/06/01/12/'] }), OUTAGE);
  });

  describe('when a body is cut off', () => {
    const content = randomBytes(8_000_000);

    /** Reads the object through an outage after its first megabyte. `meanwhile` runs when its first chunk is in. */
    async function readThroughOutage(meanwhile) {
      const { bucket, lake } = await lakeOf();
      await server.put(bucket, `raw/${FILE}`, content);
      server.interrupt(1_000_000);
      const chunks = [];
      for await (const chunk of lake.read(FILE)) if (chunks.push(chunk) === 1) await meanwhile(bucket);
      return Buffer.concat(chunks);
    }
    const blip = (): void => (server.interrupt(), server.resume());

    it('fails retryably if the outage lasts @long', () =>
      assert.rejects(
        readThroughOutage(() => {}),
        OUTAGE,
      ));

    it('goes on where it stopped if the outage is short', async () => {
      server.requests.length = 0;
      assert.ok((await readThroughOutage(blip)).equals(content));
      assert.equal(server.requests.filter((request) => request.includes(FILE)).length, 2);
    });

    it('never joins two versions of the object', async () => {
      const overwrite = (bucket) => server.put(bucket, `raw/${FILE}`, randomBytes(content.length)).then(blip);
      await assert.rejects(readThroughOutage(overwrite), { retryable: true, message: /overwritten/ });
    });
  });
});
