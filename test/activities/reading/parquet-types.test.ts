import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sampleFile } from '../../../activities/reading';
import { fileOf, outlineOf, readAll, readMapped } from './read-all';

const fixture = (name) => readFileSync(join(__dirname, 'fixtures/writers', `${name}.parquet`));
const by = (fields, more = {}) => ({ timezone: 'Europe/Berlin', files: [{ fields, ...more }] });
const outline = async (name, fields, more?) => outlineOf(await readMapped(fixture(name), by(fields, more)));
const at = (seconds = 0) => `2024-03-12T08:00:0${seconds}.000Z`;
const TYPES = { vehicle: 'blob', time: ['day', 'utc'] };

describe("Parquet's types", () => {
  it('gives events with typed timestamps, with no entry in the mapping', async () => {
    const file = readFileSync(join(__dirname, '../../cases/exports/events-in-parquet/2024/03/12/08/events.parquet'));
    const { events, rejects } = await readAll(file);
    assert.deepEqual([events.length, events[0].atMs, rejects], [123, Date.parse(at(3)), []]);
    assert.deepEqual((await readMapped(file, { timezone: 'Asia/Tokyo', files: [{ holds: 'events' }] })).events, events);
  });

  it('keeps a clock in UTC apart from a local one', async () => {
    assert.deepEqual(await outline('types', TYPES), [['Köln', at(), 52.5, 13]]);
    assert.deepEqual(await outline('types', { ...TYPES, time: ['day', 'wall'] }), [['Köln', at(), 52.5, 13]]);
  });

  it('does not believe an old Arrow, which marks every clock as UTC', async () => {
    assert.deepEqual(await outline('clocks-arrow-21', { time: ['day', 'wall'] }), [['a', at(), 52.5, 13.25]]);
  });

  it('keeps every digit of an id', async () => {
    const ids = {
      wide: '123456789012345678',
      int64: '12345678901234567',
      int32: '-12',
      unsigned: '18446744073709551615',
      fraction: '123456789012345.000000001',
    };
    for (const [vehicle, id] of Object.entries(ids)) {
      assert.deepEqual(await outline('types', { ...TYPES, vehicle }), [[id, at(), 52.5, 13]]);
    }
  });

  it('loads a file with no columns or no rows as empty', async () => {
    for (const name of ['no-columns', 'no-rows']) {
      for (const settings of [{}, by({})]) assert.equal((await readMapped(fixture(name), settings)).records, 0);
      assert.deepEqual((await sampleFile(fileOf(fixture(name)))).records, []);
    }
  });

  it('reads a point as well-known binary, with or without its logical type', async () => {
    assert.deepEqual(await outline('types', { ...TYPES, point: 'geometry' }), [['Köln', at(), 52.5, 13.25]]);
    const read = await readMapped(fixture('geopandas'), by({ point: 'geometry' }));
    assert.deepEqual(outlineOf(read), [['a', at(), 52.5, 13.25], ['a', at()], '3 invalid_location']);
    assert.match(read.rejects[0].content, /"geometry":"0102000000/);
  });

  it('takes a column by its number', async () => {
    assert.deepEqual(await outline('clocks-arrow-21', { vehicle: '#1', time: ['#2', '#3'] }), [
      ['a', at(), 52.5, 13.25],
    ]);
  });

  it('refuses a page whose zstd references could be misread', async () => {
    await assert.rejects(outline('wide-window', {}), { name: 'UnreadableFileError', message: /zstd window of 96 MiB/ });
  });

  it('shows bytes in hex, and long lists as such, in a sample', async () => {
    const [{ geometry, blob, pairs, speeds, ...others }] = (await sampleFile(fileOf(fixture('types')))).records;
    assert.deepEqual(
      [geometry, blob, pairs, speeds, others['speeds.0']],
      ['01010000000000000000802A400000000000404A40', 'Köln', '[a list]', '[a list]', undefined],
    );
  });
});

describe("Parquet's lists", () => {
  const UNDER = { under: 'trip.points' };

  it('give a record for each item, with the values around it', async () => {
    const fixes = (first, last) => [0, 1, 2, 3, 4, 5].map((n) => [n < 5 ? first : last, at(n), 52.5, 13.25]);
    const reject = '4 invalid_location';
    assert.deepEqual(await outline('lists', { vehicle: '../../vehicle' }, UNDER), [...fixes('a', 'd'), reject]);
    assert.deepEqual(await outline('lists', { vehicle: '../id' }, UNDER), [...fixes('t0', 't3'), reject]);
  });

  it('are found by a sample, under the names that a mapping takes', async () => {
    const { under, records } = await sampleFile(fileOf(fixture('lists')));
    const { time, lat, lng, '../../vehicle': vehicle, '../id': trip } = records[5];
    assert.deepEqual(
      [under, records.length, time, lat, lng, vehicle, trip],
      [UNDER.under, 7, 1_710_230_405, 52.5, 13.25, 'd', 't3'],
    );
  });

  it('may hold records as JSON text', async () => {
    const { events, rejects } = await readMapped(fixture('lists'), { files: [{ under: 'texts' }] });
    assert.deepEqual([events.map(({ id }) => id), rejects], [['a', 'b', 'c'], []]);
  });

  it('are refused by name where one value is needed', async () => {
    const fails = (name, fields, message) => assert.rejects(outline(name, fields), { message });
    await fails('types', { ...TYPES, lat: 'speeds' }, /"speeds".* holds lists. Name one item, as in "speeds.0"/);
    await fails('types', { ...TYPES, lat: 'pairs.0.1' }, /Lists within lists are not read/);
    await fails('lists', { time: 'trip.points.time' }, /set "under" to "trip.points"/);
  });
});
