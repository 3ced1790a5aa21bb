import assert from 'node:assert/strict';
import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parseDatabaseUrl } from '../../activities/warehouse';
import { aggregate, loadLake, openLake, openThreads } from '../../index';
import { threadsBeside, threadsOf } from '../../worker/threads';
import { afterTest } from '../support/after-test';
import { ingestArgs, run, until } from '../support/command';
import { drive, hourFolder, jsonLines, largeLake, period, writeLake } from '../support/lakes';
import { asCsv, CSV_MAPPING, longTrack } from '../support/long-track';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { newWarehouse, publicTables } from '../support/warehouses';

function pool(count) {
  const threads = openThreads(count);
  afterTest(() => threads.close());
  return threads;
}

describe('threads', () => {
  it('start only for enough work, and never where none are wanted', async () => {
    const [none, little, enough] = [pool(0), pool(2), pool(2)];
    none.expect(1e9);
    little.expect(240_000);
    for (const records of [240_000, 10_000]) enough.expect(records);
    await until(() => enough.areReady(), 'a thread');
    assert.deepEqual([none.areReady(), little.areReady()], [false, false]);
  });

  it('leave a core to the main thread, and one to a database server on this machine', () => {
    const counts = (url) => [1, 2, 4, 16].map((cores) => threadsBeside(parseDatabaseUrl(url), cores));
    for (const url of ['sqlite:fleet.sqlite', 'mysql://db.example/fleet']) assert.deepEqual(counts(url), [0, 1, 3, 3]);
    for (const url of ['mysql://127.0.0.1/fleet', 'postgres://localhost/fleet', 'mysql://[::1]/fleet'])
      assert.deepEqual(counts(url), [0, 0, 2, 3]);
  });

  it('give the same tables and failures in any number', async () => {
    const track = longTrack(120_000);
    const events = jsonLines([...drive('a', 0, 900), period('all', 0, 2000), period('part', 100.5, 700)]);
    const folder = writeLake({
      ...Object.fromEntries(
        [0, 1, 2, 3].map((n) => [`${hourFolder(n % 2)}/${n}.csv`, asCsv(track, 'bus', n * 30_000, (n + 1) * 30_000)]),
      ),
      [`${hourFolder(0)}/events.txt`]: `${events}\nnot json\n`,
      [`${hourFolder(0)}/packed.gz`]: gzipSync(jsonLines(drive('b', 0, 1500))),
      [`${hourFolder(1)}/cut.gz`]: gzipSync(jsonLines(drive('c', 0, 1500))).subarray(0, 9000),
      [`${hourFolder(1)}/rejects.txt`]: events + '\nnot json'.repeat(1500),
    });
    const outcome = async (count) => {
      const threads = pool(count);
      threads.expect(1e6);
      if (count > 0) await until(() => threads.areReady(), 'a thread');
      const tasks = new Set();
      const watched = {
        ...threads,
        run: async (task, input) => ((done) => (done && tasks.add(task.name), done))(await threads.run(task, input)),
      };
      const warehouse = await newWarehouse('sqlite');
      const result = await loadLake(warehouse, await openLake(folder), { mapping: CSV_MAPPING, threads: watched });
      await aggregate(warehouse, { threads: watched });
      assert.deepEqual([...tasks], count > 0 ? ['readSmallFile', 'surveySections'] : []);
      return { result, tables: await publicTables(warehouse, { except: ['failed_files'] }) };
    };
    const alone = await outcome(0);
    assert.deepEqual([alone.result.files.failed, alone.result.events.rejected], [1, 1501]);
    for (const count of [1, 3]) assert.deepEqual(await outcome(count), alone);
  });

  it('say how to go on without them when one fails', async () => {
    await assert.rejects(pool(1).run({ name: 'unknown' }, null), {
      message: /^A thread failed: .* --threads 0/,
      retryable: true,
    });
  });

  it('are not used once another release has replaced their code', async () => {
    const file = join(writeLake({ 'thread.js': 'exports.runTask = () => null;' }), 'thread.js');
    const threads = threadsOf(file, 1);
    afterTest(() => threads.close());
    threads.expect(1e6);
    await until(() => threads.areReady(), 'a thread');
    utimesSync(file, 1, 1);
    assert.equal(threads.areReady(), false);
  });

  it('are set by --threads, and let the command end @long', async () => {
    const lake = largeLake();
    const tables = [];
    for (const count of ['0', '2']) {
      const url = await newDatabaseUrl('sqlite');
      await run(ingestArgs(lake, url, '--threads', count));
      tables.push(await publicTables(url, { except: ['vehicle_locations'] }));
    }
    assert.deepEqual(tables[1], tables[0]);
    assert.match((await run(ingestArgs(lake, 'sqlite:x', '--threads', 'many'), { status: 2 })).stderr, /--threads/);
  });
});
