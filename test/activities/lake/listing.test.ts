import assert from 'node:assert/strict';
import fc from 'fast-check';
import { lakeOn } from '../../../activities/lake/open-lake';
import { isPassedOver } from '../../../activities/lake/paths/is-passed-over';
import { partitionHourOf } from '../../../activities/lake/paths/partition-of';
import { HOUR_MS } from '../../../activities/time/dates';
import { EVERY_HOUR, hourOf, hourStartMs } from '../../../activities/time/hours';
import { memoryStore, survey } from './lake-fixtures';

const hourAt = (offset) => hourOf(Date.UTC(2019, 11, 31) + offset * HOUR_MS);
const spell = (template, hour) => {
  const [Y, M, D, H] = hour.split(/\D/);
  const values = { Y, M, D, H, m: +M, d: +D, h: +H };
  return template.replace(/%(.)/g, (_, letter) => values[letter]);
};

async function inPages(lake, range, limit) {
  const partitions = [];
  for (let from = range.from; ;) {
    const page = (await lake.listPartitions({ ...range, from }, limit)).partitions;
    assert.ok(page.length <= limit);
    partitions.push(...page);
    if (page.length < limit) return partitions;
    from = hourOf(hourStartMs(page.at(-1).hour) + HOUR_MS);
  }
}

describe('listing a lake', () => {
  const folder = fc.constantFrom(
    ...['%Y/%M/%D/%H', '%Y/%m/%d/%h', 'year=%Y/month=%M/day=%D/hour=%H', 'dt=%Y-%M-%D', 'hour=%h', '%Y-%M-%DT%H'],
    ...[
      '%Y%M%D/%H',
      '%Y%M%D%H',
      '%Y%M%D%H05',
      '%Y%M%D%H06',
      '%Y/%M/%D',
      '%Y/%M',
      '%Y-%M',
      '%Y',
      '%D',
      '%H',
      '%Y/02/30',
    ],
    ...['events', 'org=x', '2001', '7', '24', '', '_temporary', '.git', '🚌', '🚐'],
  );
  const name = fc.constantFrom('x', '%H', '%Y-%M-%D-%H-5.txt', '%Y-%m-%d-%h.txt', 'a%Y%M%D%H', 'b%Y%M%D%H', 'x.tmp');
  const hour = fc.oneof(fc.integer({ min: 22, max: 25 }), fc.integer({ min: -60, max: 100 })).map(hourAt);
  const path = fc
    .tuple(fc.array(fc.tuple(folder, hour), { maxLength: 3 }), fc.tuple(name, hour))
    .map(([folders, file]) => [...folders, file].map(([template, at]) => spell(template, at)).join('/'));
  const lakePaths = fc.uniqueArray(path, { minLength: 20, maxLength: 80 });

  it('finds exactly the files of a range, however it is cut into pages', async () => {
    let filesFound = 0;
    const finds = async (paths, a, b, limit, takesHints) => {
      const range = { from: a, to: b < a ? null : b };
      const lake = lakeOn(memoryStore(paths, takesHints));
      const kept = paths.filter((path) => !path.split('/').some(isPassedOver));
      const expected = kept
        .map((path) => [partitionHourOf(path), path])
        .filter(([at]) => at !== null && at >= range.from && (range.to === null || at <= range.to));

      const partitions = await inPages(lake, range, limit);
      const hours = partitions.map(({ hour }) => hour);
      assert.deepEqual(hours, [...new Set(hours)].sort());
      assert.deepEqual(
        hours,
        (await lake.listPartitions(range)).partitions.map(({ hour }) => hour),
      );
      const found = [];
      for (const partition of partitions) {
        assert.ok(partition.prefixes.length <= 4);
        for (const prefix of partition.prefixes) assert.doesNotThrow(() => encodeURIComponent(prefix));
        for (const { path } of (await lake.listFiles(partition)).files) {
          assert.ok(partition.prefixes.some((prefix) => path.startsWith(prefix)));
          found.push([partition.hour, path]);
        }
      }
      assert.deepEqual(found.sort(), expected.sort());
      filesFound += found.length;

      const { strays } = await lake.listPartitions(EVERY_HOUR);
      assert.equal(strays.count, kept.filter((path) => partitionHourOf(path) === null).length);
      assert.equal(strays.examples.length, Math.min(20, strays.count));
    };
    const property = fc.asyncProperty(lakePaths, hour, hour, fc.integer({ min: 1, max: 8 }), fc.boolean(), finds);
    await fc.assert(property, { seed: 20190601, numRuns: 250 });
    assert.ok(filesFound > 1000, `only ${filesFound} files were in range`);
  });

  it('gives the files of an hour in time order', async () => {
    const paths = ['2019/6/1/9/5/a-9', '2019/6/1/9/5/a-10', '2019/6/1/9/10/a'];
    assert.deepEqual((await survey(lakeOn(memoryStore(paths.toReversed())))).hours, { '2019-06-01T09': paths });
  });

  it('does no more work for a range that starts long before the lake', async () => {
    const store = memoryStore(['2019/06/01/12/00/a']);
    const { partitions } = await lakeOn(store).listPartitions({ from: '2000-01-01T00', to: null });
    assert.deepEqual(partitions, [{ hour: '2019-06-01T12', prefixes: ['2019/06/01/12/'] }]);
    assert.deepEqual(store.listed, ['', '2019/', '2019/06/', '2019/06/01/']);
  });

  describe('of two years', () => {
    const hours = Array.from({ length: 17_520 }, (_, index) => hourAt(index));
    let store;
    before(() => void (store = memoryStore(hours.map((hour) => spell('%Y/%M/%D/%H/a', hour)))));
    beforeEach(() => void (store.listed.length = 0));

    it('opens only the folders around one day', async () => {
      const { partitions } = await lakeOn(store).listPartitions({ from: '2020-06-15T00', to: '2020-06-15T23' });
      assert.equal(partitions.length, 24);
      assert.deepEqual(store.listed.filter((folder) => folder.length > 5).sort(), [
        '2020/06/',
        '2020/06/14/',
        '2020/06/15/',
        '2020/06/16/',
      ]);
    });

    it('opens each folder about once over all pages', async () => {
      const partitions = await inPages(lakeOn(store), EVERY_HOUR, 500);
      assert.deepEqual(
        partitions.map(({ hour }) => hour),
        hours,
      );
      assert.ok(store.listed.length < 3 * 730, `${store.listed.length} listings`);
    });
  });
});
