import assert from 'node:assert/strict';
import fc from 'fast-check';
import { partitionHourOf } from '../../../activities/lake';
import { lakeOn } from '../../../activities/lake/open-lake';
import { listHours } from '../../../activities/list-hours';
import { newWarehouse } from '../../support/warehouses';
import { memoryStore, survey } from './lake-fixtures';

const BY_DAY = { partitions: 'day' } as const;

describe('a lake by days', () => {
  it('takes a day from folders or from a name, and only when asked to', () => {
    const paths = [
      '2024-03-02.csv.gz',
      'breaks_20240302.csv',
      'gps/2024/3/2/bus-7/a',
      'date=2024-03-02/part-0.parquet',
      '2024/03/2024_03_02.csv',
      '2024-03-02/2024-03-03.csv',
    ];
    for (const path of paths)
      assert.deepEqual([partitionHourOf(path, BY_DAY), partitionHourOf(path)], ['2024-03-02T00', null], path);
    assert.equal(partitionHourOf('2024/03/02/15/a', BY_DAY), '2024-03-02T15');
    for (const path of ['2024-02-30.csv', '2024/03/a.csv', '02-03-2024.csv'])
      assert.equal(partitionHourOf(path, BY_DAY), null);
  });

  it('knows the hours of GTFS-Realtime archives, whose folders carry a zone', () => {
    for (const hour of ['2024-03-02T19:00:00+00:00', '2024-03-02T19%3A00%3A00%2B00%3A00', '2024-03-02T19:00:00.000Z']) {
      assert.equal(
        partitionHourOf(`dt=2024-03-02/hour=${hour}/ts=2024-03-02T19:00:20+00:00/base64_url=aHR0cA==/feed`),
        '2024-03-02T19',
      );
    }
  });

  it("puts a day in every range that touches it, without its first hour's own files", async () => {
    const lake = lakeOn(
      memoryStore(['2024/03/02/00/a', '2024/03/02/15/a', '2024/03/02/day.csv', '2024-03-03.csv']),
      BY_DAY,
    );
    assert.deepEqual((await survey(lake, { from: '2024-03-02T15', to: '2024-03-02T15' })).hours, {
      '2024-03-02T00': ['2024/03/02/day.csv'],
      '2024-03-02T15': ['2024/03/02/15/a'],
    });
  });

  it("gives each of a range's files once, however it is cut into pages", async () => {
    const layouts = [
      '2024/03/0D/0H/a',
      '2024/03/0D/b',
      '2024/03/0D/x/c',
      '2024-03-0D.csv',
      'x/2024030D.csv',
      'dt=2024-03-0D/2024-03-0D-0H.txt',
      'dt=2024-03-0D/d',
    ];
    const [day, hour] = [fc.integer({ min: 1, max: 5 }), fc.integer({ min: 0, max: 3 })];
    const spell = (layout, d, h) => layout.replaceAll('D', d).replaceAll('H', h);
    const paths = fc.uniqueArray(
      fc.tuple(fc.constantFrom(...layouts), day, hour).map((parts) => spell(...parts)),
      { minLength: 5, maxLength: 30 },
    );
    const edge = fc.tuple(day, hour).map(([d, h]) => spell('2024-03-0DT0H', d, h));
    const warehouse = await newWarehouse('sqlite');
    let found = 0;
    const finds = async (all, a, b, limit, takesHints) => {
      const [from, to] = [a, b].sort();
      const lake = lakeOn(memoryStore(all, takesHints), BY_DAY);
      const listed = [];
      for (let range = { from, to }, survey = true; range; survey = false) {
        const page = await listHours({ lake, warehouse }, { range, limit, survey });
        for (const partition of page.partitions)
          listed.push(...(await lake.listFiles(partition)).files.map(({ path }) => path));
        range = page.rest;
      }
      const expected = all.filter((path) => {
        const first = partitionHourOf(path, BY_DAY);
        return first <= to && (partitionHourOf(path) ?? first.replace(/00$/, '23')) >= from;
      });
      assert.deepEqual(listed.sort(), expected.sort());
      found += listed.length;
    };
    await fc.assert(fc.asyncProperty(paths, edge, edge, fc.integer({ min: 1, max: 4 }), fc.boolean(), finds), {
      seed: 20240302,
      numRuns: 300,
    });
    assert.ok(found > 500, `only ${found} files were in range`);
  });
});
