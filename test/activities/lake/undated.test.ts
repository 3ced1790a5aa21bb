import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describeVersionedTable, isSourceOf, openLake, partitionHourOf, rootOf } from '../../../activities/lake';
import { lakeOn } from '../../../activities/lake/open-lake';
import { cutIntoPieces } from '../../../activities/loading';
import { EVERY_HOUR, UNDATED } from '../../../activities/time';
import { memoryStore, readAll, survey, useFolders } from './lake-fixtures';

const NONE = { partitions: 'none' };
const DATELESS = ['1/2/3/a.txt', '2024-03.csv', '2024/03/a.csv', '10357.txt', 'cab_2019.txt'];

describe('a lake with undated files', () => {
  const folderOf = useFolders();

  it('has them in every range, beside its days and hours, and only when asked to', async () => {
    const paths = [...DATELESS, '20190601.txt', '2019/06/02/09/a.txt'];
    const lake = lakeOn(memoryStore(paths), NONE);
    const { hours, strays } = await survey(lake, { from: '2019-06-01T05', to: '2019-06-01T06' });
    assert.deepEqual([hours, strays], [{ [UNDATED]: DATELESS, '2019-06-01T00': ['20190601.txt'] }, []]);
    assert.equal((await lake.listPartitions(EVERY_HOUR, 1)).partitions[0].undated, true);
    assert.deepEqual((await survey(lake.withOptions({ partitions: 'day' }))).strays, DATELESS);
    for (const path of DATELESS) assert.equal(partitionHourOf(path, { partitions: 'day' }), null);
  });

  it('gives each file once, whatever its digits are taken for, in pages of any size', async () => {
    const folders = ['', '1/', '03/', '30/', '2024/', '2024-03/', '2024-04/', '2024-03-30/', '2024-04-01/', 'van/'];
    const names = ['7.txt', '20240331.txt', '2024033105.txt', '2024-03.csv', '21990101.txt'];
    const paths = [
      ...new Set(
        folders.flatMap((a) => folders.flatMap((b) => folders.flatMap((c) => names.map((d) => a + b + c + d)))),
      ),
    ];
    for (const limit of [1, 3, 1000]) {
      const lake = lakeOn(memoryStore(paths, limit === 3), NONE);
      const found = [];
      for (let from = UNDATED; from;) {
        const { partitions } = await lake.listPartitions({ from, to: null }, limit + 1, from !== UNDATED);
        for (const partition of partitions.slice(0, limit)) {
          for (const { path } of (await lake.listFiles(partition)).files) {
            assert.equal(partitionHourOf(path, NONE), partition.hour, path);
            found.push(path);
          }
        }
        from = partitions[limit]?.hour;
      }
      assert.deepEqual(found.sort(), paths.toSorted());
    }
  });

  it("cuts ten thousand small ones into pieces, each of which lists only its own vehicles' folders", async () => {
    const store = memoryStore(Array.from({ length: 10_000 }, (_, n) => `vans/${n}/track.txt`));
    const lake = lakeOn(store, NONE);
    const [partition] = (await lake.listPartitions(EVERY_HOUR)).partitions;
    const { files } = await lake.listFiles(partition);
    const pieces = cutIntoPieces(files, partition);
    store.listed.length = 0;
    const found = [];
    for (const piece of pieces) found.push(...(await lake.listFiles(partition, piece)).files.map(({ path }) => path));
    assert.deepEqual([pieces.length, found.length, new Set(found).size], [20, 10_000, 10_000]);
    assert.ok(store.listed.length < 10_100);
  });

  it('names a link that leads nowhere once, since it may have held undated files', async () => {
    const root = folderOf('2019-06-01.csv');
    symlinkSync(join(root, 'unmounted'), join(root, 'vans'));
    const { unreadable } = await survey(await openLake(root, NONE));
    assert.deepEqual(
      unreadable.map(({ path }) => path),
      ['vans'],
    );
  });

  it('never takes its own files, or those that hold nothing, for data or for strays', async () => {
    const root = folderOf(
      'a.csv',
      'fleetmeter.json',
      'state/b.db',
      'w.db',
      'notes.md',
      '2019-06-01.md',
      '2019060209/c.md',
    );
    const holdsNothing = (path) => path.endsWith('.md');
    const lake = (await openLake(root, { ...NONE, holdsNothing })).without([join(root, 'state'), join(root, 'w.db')]);
    assert.deepEqual((await survey(lake)).hours, { [UNDATED]: ['a.csv'], '2019-06-02T09': [] });
    assert.deepEqual((await survey(lake.withOptions({ holdsNothing }))).strays, ['a.csv']);
  });
});

describe('a lake of one file', () => {
  const folderOf = useFolders();

  it('has that file under its name whatever the partitions, and no sibling', async () => {
    const root = folderOf('2019-06-01/march.csv', '2019-06-01/march.csv.bak', '2019-06-01/.hidden.csv');
    const [folder, file] = [join(root, '2019-06-01'), join(root, '2019-06-01/march.csv')];
    const lake = (await openLake(file)).withOptions({ partitions: 'day' });
    assert.deepEqual(await survey(lake), { hours: { [UNDATED]: ['march.csv'] }, strays: [], unreadable: [] });
    assert.deepEqual([lake.location, rootOf(lake)], [file, folder]);
    assert.deepEqual([isSourceOf(file, folder), isSourceOf(folder, root)], [true, false]);
    await assert.rejects(readAll(lake, 'march.csv.bak'), /not in the lake/);
    await assert.rejects(openLake(join(folder, '.hidden.csv')), /If it is data, rename it/);
  });
});

describe('a versioned table', () => {
  const found = async (...paths) => (await lakeOn(memoryStore(paths)).listPartitions(EVERY_HOUR)).versionedTable;

  it('is known by its books, at the top of the lake or deeper', async () => {
    assert.deepEqual(await found('_delta_log/0.json', 'a.parquet'), { path: '.', kind: 'Delta' });
    assert.deepEqual(await found('db/gps/metadata/v3.metadata.json'), { path: 'db/gps', kind: 'Iceberg' });
    assert.deepEqual(await found('gps/.hoodie/hoodie.properties'), { path: 'gps', kind: 'Hudi' });
    assert.equal(await found('trip.metadata.json', 'metadata/vans.csv'), undefined);
    assert.match(
      describeVersionedTable({ path: 'gps', kind: 'Iceberg' }),
      /^The folder gps is an Iceberg.*iceberg_scan/,
    );
  });
});
