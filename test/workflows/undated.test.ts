import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ApplicationFailure } from '@temporalio/common';
import { loadFile, loadLake, openLake } from '../../index';
import { dateOf, depot, MAPPING, trip, upload } from '../support/depot';
import { writeLake } from '../support/lakes';
import { newWarehouse, publicTables } from '../support/warehouses';

const NONE = { ...MAPPING, partitions: 'none' };
const CUT_OFF = gzipSync(trip('b', 0, 10)).subarray(0, 30);
/** One table with a van's trip of each of these days. */
const track = (van, days) => days.map((day, n) => trip(van, day, 10).slice(n && 'van,at,lat,lng\n'.length)).join('');
const each = (days, vehicles) => Object.fromEntries(days.map((day) => [`${dateOf(day)}-day`, vehicles]));
const whole = async (site, more) => site.end(await site.start({ from: null, ...more }));
const noMadeUpDate = (value) => assert.doesNotMatch(JSON.stringify(value), /(1000|0999|1970)-\d\d/);

describe('undated files', () => {
  for (const engine of ['sqlite', 'mysql', 'postgres']) {
    it(`are looked at each night, and as they grow bring back nothing that is pruned, on ${engine}`, async () => {
      const site = await depot({ 'gps-a.csv': track('a', [0, 1, 2, 3]) }, { mapping: NONE, keepDays: 2, engine });
      const first = await site.night(4);
      assert.deepEqual([first.range.from, first.undatedFiles, first.hours.total], [`${dateOf(0)}T00`, 1, 0]);
      assert.deepEqual(await site.closed(), each([0, 1], 1));
      assert.deepEqual((await site.night(5)).files, { loaded: 0, unchanged: 1, failed: 0 });

      site.write({ 'gps-a.csv': track('a', [0, 1, 2, 3, 4, 5]) });
      const grown = await site.night(6);
      assert.deepEqual([grown.files.loaded, grown.shortened], [1, undefined]);
      assert.deepEqual(await site.vehicles(), each([0, 1, 2, 3, 4, 5], 1));
      assert.equal((await site.warehouse.db('vehicle_locations')).length, 10);
      const status = await site.status();
      assert.deepEqual([status.warnings, status.hours, status.undated.files, await site.notices()], [[], [], 1, []]);
      assert.deepEqual(await site.warehouse.db('source_files').pluck('partition_hour'), [null]);
      noMadeUpDate([status, first, grown]);

      site.write({ 'gps-a.csv': track('a', [0, 1, 2, 3, 4, 5, 6]) + trip('late', 0, 11).slice(15) });
      await site.night(7);
      assert.equal((await site.warning('pruned_passed_over', { from: dateOf(5) })).count, 5);
    });
  }

  it('hold all pruning back while one has failed or is outdated @long', async () => {
    const site = await depot(
      { 'gps-a.csv': track('a', [0, 1, 2, 3]), 'gps-b.csv': CUT_OFF },
      { mapping: NONE, keepDays: 2 },
    );
    assert.match((await site.night(4)).error, /Cannot read gps-b.csv/);
    assert.match((await site.status()).nightProblems.join(), /still owed: the undated files\./);
    noMadeUpDate(await site.status());
    site.write({ 'gps-b.csv': track('b', [0]) });
    await whole(site);

    rmSync(join(site.lake, 'gps-b.csv'));
    await site.useMapping({ ...NONE, timezone: 'Europe/Berlin' });
    assert.match((await site.night(5)).pruned.heldBack, /^Nothing was pruned\. An undated file/);
    site.write({ 'gps-b.csv': track('b', [0]) });
    await site.night(6);
    assert.deepEqual(await site.closed(), { ...each([0], 2), ...each([1, 2], 1) });
  });

  it('are owed by a run that breaks off, with the hours from the oldest that the lake has @long', async () => {
    const site = await depot({ 'gps-a.csv': track('a', [0]), ...upload('b', 1, 10) }, { mapping: NONE });
    site.beforeStep = (name) => name === 'loadHours' && Promise.reject(ApplicationFailure.nonRetryable('Down.'));
    assert.match((await whole(site, { to: dateOf(1) })).error, /the undated files/);
    const { owed, undatedOwed } = await site.status();
    assert.deepEqual([owed, undatedOwed], [[{ from: `${dateOf(1)}T10`, to: `${dateOf(1)}T23` }], true]);
    assert.match((await site.warning('owed_hours')).message, /^The undated files and 14 hours are owed/);

    site.beforeStep = () => undefined;
    assert.equal((await site.night(9)).files.loaded, 2);
    assert.deepEqual((await site.status()).warnings, []);
  });

  it('do not hide that a dated feed has stopped @long', async () => {
    const site = await depot({ 'gps-a.csv': track('a', [0]), ...upload('b', 0, 10) }, { mapping: NONE });
    for (const day of [1, 2]) await site.night(day);
    assert.deepEqual(
      (await site.notices()).map(({ event }) => event),
      ['night_empty'],
    );
  });

  it('are read once by a run of several pages @long', async () => {
    const days = Array.from({ length: 310 }, (_, day) => [`${dateOf(day)}.txt`, '']);
    const site = await depot({ ...Object.fromEntries(days), '2020/12/gps-a.csv': track('a', [0]) }, { mapping: NONE });
    const steps = [];
    site.beforeStep = (name) => steps.push(name);
    const { files, hours } = await whole(site);
    assert.deepEqual([files.loaded, hours.done, steps.filter((name) => name === 'listHours').length], [311, 310, 2]);
  });

  it('are named when a new version lacks days, but not when a mapping moves their times', async () => {
    const site = await depot({ 'gps-a.csv': track('a', [0, 1, 2]), 'gps-b.csv': track('b', [0]) }, { mapping: NONE });
    await whole(site);
    site.write({ 'gps-a.csv': track('a', [2, 3]) });
    await site.useMapping({ ...NONE, timezone: 'Europe/Berlin' });
    assert.deepEqual((await whole(site)).shortened, [{ path: 'gps-a.csv', from: dateOf(0), to: dateOf(2) }]);
  });

  it('load in pieces on mysql, once each, and again when forced @long', async () => {
    const files = Array.from({ length: 1200 }, (_, n) => [`gps-${n}.csv`, trip(`v${n}`, 0, 10, 1)]);
    const site = await depot(
      { ...Object.fromEntries(files), ...upload('b', 1, 10) },
      { mapping: NONE, engine: 'mysql' },
    );
    const steps = [];
    site.beforeStep = (name) => steps.push(name);
    const { files: counts, hours, undatedFiles } = await whole(site);
    assert.deepEqual([counts.loaded, undatedFiles, hours], [1201, 1200, { done: 1, total: 1 }]);
    assert.equal(steps.filter((name) => name === 'loadHours').length, 2 + 3);
    assert.deepEqual((await site.byHand(5, 5)).files, { loaded: 0, unchanged: 1200, failed: 0 });
    assert.equal((await whole(site, { force: true })).files.loaded, 1201);
    assert.deepEqual(await site.vehicles(), { ...each([0], 1200), ...each([1], 1) });
  });

  for (const engine of ['sqlite', 'postgres']) {
    it(`go when the mapping makes them strays, and come back with it, on ${engine}`, async () => {
      const site = await depot({ 'gps-a.csv': track('a', [0]), ...upload('b', 1, 10) }, { mapping: NONE, engine });
      await whole(site);
      const before = await publicTables(site.warehouse);
      await site.useMapping({ ...MAPPING, partitions: 'day' });
      const { strays, removed } = await site.byHand(5, 5);
      assert.deepEqual([strays.examples, removed, await site.vehicles()], [['gps-a.csv'], 1, each([1], 1)]);
      assert.deepEqual((await site.status()).warnings, []);
      await site.useMapping(NONE);
      await site.byHand(5, 5);
      assert.deepEqual(await publicTables(site.warehouse), before);
    });
  }
});

describe('files that hold nothing', () => {
  const without = (match) => ({ ...NONE, files: [{ match, holds: 'nothing' }, ...NONE.files] });

  for (const engine of ['sqlite', 'mysql', 'postgres']) {
    it(`lose their rows, rejects and failures in any range, and regain them with the old mapping, on ${engine}`, async () => {
      const junk = {
        '2019/06/02/10/junk-a.txt': 'hello\n',
        '2019/06/03/10/junk-b.gz': CUT_OFF,
        'junk/gps-c.csv': track('c', [3]),
      };
      const site = await depot({ ...upload('a', 0, 10), ...junk }, { mapping: NONE, engine });
      const state = async () => {
        const { failed, rejects, hours, undated } = await site.status();
        return [failed.count, rejects.length, hours.length, undated?.files, await site.vehicles()];
      };
      await whole(site);
      const before = await state();
      assert.deepEqual(before, [1, 1, 49, 1, each([0, 3], 1)]);

      await site.useMapping(without('**/{junk-*,junk/*}'));
      assert.equal((await site.byHand(0, 0)).removed, 3);
      const { files, strays, error } = await whole(site, { force: true });
      assert.deepEqual([files.loaded, strays.count, error], [1, 0, undefined]);
      assert.deepEqual(await state(), [0, 0, 1, undefined, each([0], 1)]);
      assert.equal((await site.warehouse.db('source_files')).length, 1);

      await site.useMapping(NONE);
      await site.byHand(0, 0);
      assert.deepEqual((await state()).toSpliced(2, 1), before.toSpliced(2, 1));
    });
  }

  it('keep their rows once they have left the lake, and are named as outdated', async () => {
    const site = await depot({ ...upload('a', 0, 10), 'gps-c.csv': track('c', [3]) }, { mapping: NONE });
    await whole(site);
    rmSync(join(site.lake, 'gps-c.csv'));
    await site.useMapping(without('gps-c.csv'));
    await whole(site);
    assert.deepEqual((await site.warning('outdated_files')).examples, ['gps-c.csv']);
    assert.deepEqual(await site.vehicles(), each([0, 3], 1));
  });
});

describe('the library', () => {
  it('loads one file, or a folder without the warehouse that lies in it', async () => {
    const warehouse = await newWarehouse('sqlite');
    const folder = join(warehouse.label.slice('sqlite:'.length), '..');
    writeLake({ 'gps-a.csv': track('a', [0]), 'gps-b.csv': track('b', [0]) }, folder);
    const one = await openLake(join(folder, 'gps-a.csv'));
    assert.equal((await loadLake(warehouse, one, { mapping: MAPPING })).files.loaded, 1);
    await assert.rejects(loadFile(warehouse, one, 'gps-b.csv', { mapping: MAPPING }), /not in the lake/);
    const { files } = await loadLake(warehouse, await openLake(folder), { mapping: NONE });
    assert.deepEqual(files, { loaded: 1, unchanged: 1, failed: 0 });
  });
});
