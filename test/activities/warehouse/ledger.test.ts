import assert from 'node:assert/strict';
import { readFileSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { aggregate, loadLake, openLake } from '../../../index';
import { assertMetres } from '../../support/assert-expected';
import { until } from '../../support/command';
import {
  deletePeriod,
  drive,
  fix,
  HOP_M,
  hourFolder,
  hourlyLake,
  jsonLines,
  lifecycle,
  minute,
  period,
  writeLake,
} from '../../support/lakes';
import { WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { cleanTables, ingestDirectly, newWarehouse, publicTables } from '../../support/warehouses';

const A = `${hourFolder(0)}/a.txt`;
const B = `${hourFolder(0)}/b.txt`;
const LATER = `${hourFolder(30)}/later.txt`;
const BASE = [period('p1', 0, 10), ...drive('v1', 0, 10)];
const BREAK = [lifecycle('break_begin', 'v1', 2, 'b1'), lifecycle('break_end', 'v1', 5, 'b1')];

for (const engine of WAREHOUSE_ENGINES) {
  describe(`the ledger on ${engine}`, () => {
    let warehouse;
    let lake;
    beforeEach(async () => {
      warehouse = await newWarehouse(engine);
      lake = writeLake({});
    });

    /** Writes files, runs once more, and checks all tables against a clean run's. */
    async function change(files, options) {
      const result = await ingestDirectly(warehouse, writeLake(files, lake), options);
      const tables = await publicTables(warehouse);
      assert.deepEqual(tables, await cleanTables(lake));
      return { ...result, tables };
    }
    const assertHops = ({ tables }, hops) =>
      assertMetres(tables.vehicle_period_distances[0].raw_distance_m, hops * HOP_M, 'distance', 0.1);

    it('loads a late file whatever its modification time', async () => {
      await change({ [A]: BASE });
      utimesSync(join(writeLake({ [B]: BREAK }, lake), B), 0, 0);
      const late = await change({});
      assert.deepEqual(late.files, { loaded: 1, unchanged: 1, failed: 0 });
      assertHops(late, 7);
    });

    it('replaces a half-written file, its reject included', async () => {
      const half = await change({ [A]: jsonLines(BASE).slice(0, 1000) });
      assert.equal(half.tables.rejected_events.length, 1);
      const whole = await change({ [A]: BASE });
      assert.equal(whole.tables.rejected_events.length, 0);
      assertHops(whole, 10);
    });

    it('takes back all that an emptied file gave', async () => {
      await change({ [A]: [...BASE, ...BREAK, lifecycle('register', 'v2', 0), 'broken'] });
      const { source_files, ...others } = (await change({ [A]: '' })).tables;
      assert.deepEqual(Object.values(others).flat(), []);
      assert.deepEqual([source_files.length, source_files[0].events_read], [1, 0]);
    });

    it('follows a break, a deregistration and a delete that come and are withdrawn', async () => {
      await change({ [A]: BASE });
      assertHops(await change({ [LATER]: BREAK }), 7);
      assertHops(await change({ [LATER]: BREAK.slice(0, 1) }), 2);
      assertHops(await change({ [B]: [lifecycle('deregister', 'v1', 7.5)] }), 4);
      assertHops(await change({ [LATER]: [] }), 9);
      assertHops(await change({ [B]: [] }), 10);
      assert.deepEqual((await change({ [LATER]: [deletePeriod('p1', 20)] })).tables.period_distances, []);
      assertHops(await change({ [LATER]: [period('p1', 0, 4, { at: 20 })] }), 4);
      assertHops(await change({ [LATER]: [] }), 10);
    });

    it('keeps an event that one of two files withdraws', async () => {
      await change({ [A]: [...BASE, ...BREAK], [LATER]: [...BASE, ...BREAK] });
      assertHops(await change({ [A]: [] }), 7);
    });

    it('lets the other fix of an instant stand when the winner is withdrawn', async () => {
      const both = await change({
        [A]: [fix('v1', 0, 52.1, { at: 1 })],
        [B]: [fix('v1', 0, 52.3, { at: 2 }), fix('v1', 0, 52.2, { at: 2 })],
      });
      assert.deepEqual(
        both.tables.vehicle_locations.map((row) => [row.lat, row.event_time]),
        [[52.1, minute(1)]],
      );
      const one = await change({ [A]: [] });
      assert.deepEqual(
        one.tables.vehicle_locations.map((row) => [row.lat, row.event_time]),
        [[52.2, minute(2)]],
      );
    });

    it('keeps the rows of a file that has left the lake, also when forced', async () => {
      const { tables } = await change({ [A]: BASE, [B]: BREAK });
      rmSync(join(lake, B));
      assert.deepEqual((await ingestDirectly(warehouse, lake, { force: true })).files, {
        loaded: 1,
        unchanged: 0,
        failed: 0,
      });
      assert.deepEqual(await publicTables(warehouse), tables);
    });

    it('measures again only the periods that a change touches', async () => {
      lake = hourlyLake(5);
      assert.equal((await change({})).periodsMeasured, 5);
      assert.equal((await change({})).periodsMeasured, 0);
      // The second fix is a year old: the periods between the two are not touched.
      assert.equal(
        (await change({ [LATER]: [fix('v1', 195, 52.5), fix('v1', -525_600, 52.5, { at: 195 })] })).periodsMeasured,
        1,
      );
      assert.equal((await change({ [LATER]: [] })).periodsMeasured, 1);
      assert.equal((await change({ [LATER]: [period('p1', 60, 90)] })).periodsMeasured, 0);
    });

    it('measures stored periods again when the method has changed', async () => {
      await change({ [A]: BASE });
      await warehouse.db('period_distances').update({ method_version: 0, average_distance_m: 1 });
      assert.equal((await change({})).periodsMeasured, 1);
    });

    it('keeps the old version of a file that has become unreadable, and loads the rest', async () => {
      const { tables } = await change({ [A]: BASE });
      const packed = gzipSync(jsonLines([...BASE, ...drive('v9', 0, 5000)]));
      const result = await ingestDirectly(warehouse, writeLake({ [A]: packed.subarray(0, -20), [B]: [] }, lake));
      assert.deepEqual([result.files, result.failures[0].path], [{ loaded: 1, unchanged: 0, failed: 1 }, A]);
      const after = await publicTables(warehouse);
      assert.deepEqual([after.vehicle_locations, after.failed_files[0].path], [tables.vehicle_locations, A]);
      assert.deepEqual((await change({ [A]: packed })).files, { loaded: 1, unchanged: 1, failed: 0 });
    });

    it('stores ids, times and coordinates exactly, at their limits', async () => {
      const ids = [
        'a',
        'A',
        'á',
        'a ',
        ' ',
        "'; drop table vehicles; -- \\",
        '?',
        ':x $1',
        '€'.repeat(255),
        '🚌',
        '🚐',
        '007',
      ];
      const org = '日'.repeat(255);
      const edge = { ...fix('edge', 0, 1e-7, { lng: -179.99999999999997, org }), at: '9999-12-31T23:59:59.999Z' };
      edge.data.location.at = '1000-01-01T00:00:00.001Z';
      const { tables } = await change({
        [A]: [
          period(org, 0, 10, { org }),
          ...ids.flatMap((id) => drive(id, 0, 1, { org })),
          edge,
          `{"nul":"\0${'🚌'.repeat(2000)}`,
        ],
      });
      assert.deepEqual(tables.vehicle_period_distances.map((row) => row.vehicle_id).sort(), ids.toSorted());
      assert.deepEqual(
        tables.vehicle_locations.find((row) => row.vehicle_id === 'edge'),
        {
          ...{ organization_id: org, vehicle_id: 'edge', gps_time: edge.data.location.at, event_time: edge.at },
          ...{ lat: 1e-7, lng: -179.99999999999997, label: '', odometer_m: null },
        },
      );
      assert.equal(tables.rejected_events.length, 1);
    });

    it('loads and withdraws a file that fills several buffers and repeats itself @long', async () => {
      const fixes = (at) =>
        Array.from({ length: 70_000 }, (_, n) => fix('v1', n / 60, 52 + at / 10 + n * 1e-5, { at: n / 60 + at }));
      writeLake({ [A]: [period('p1', 0, 2000), ...fixes(2), ...fixes(1)] }, lake);
      await ingestDirectly(warehouse, lake);
      const stored = await warehouse.db('vehicle_locations').count({ n: '*' }).max({ lat: 'lat' }).first();
      assert.deepEqual([stored.n, stored.lat.toFixed(5)], [70_000, '52.79999']);
      const row = await warehouse.db('vehicle_period_distances').first();
      assert.equal(row.fixes, 70_000);
      assertMetres(row.raw_distance_m, 77_892, 'distance', 2);
      await change({ [A]: BASE });
    });

    it('refuses another lake', async () => {
      const { tables } = await change({ [A]: BASE });
      await assert.rejects(ingestDirectly(warehouse, writeLake({ [A]: [] })), /holds the lake .*--lake-moved/);
      assert.deepEqual(await publicTables(warehouse), tables);
    });
  });
}

describe('recognising a file', () => {
  /** Loads, and returns the counts and the paths that were opened. */
  async function loadWatching(warehouse, folder) {
    const lake = await openLake(folder);
    const opened = [];
    const { files } = await loadLake(warehouse, { ...lake, read: (path) => (opened.push(path), lake.read(path)) });
    await aggregate(warehouse);
    return { ...files, opened };
  }
  const settled = (file) => until(() => Date.now() - statSync(file).ctimeMs > 2100, 'the stamp to be trusted');

  it('opens no unchanged file, hashes a touched one once, and sees a change that keeps size and time', async () => {
    const warehouse = await newWarehouse('sqlite');
    const lake = writeLake({ [A]: BASE, [B]: BREAK });
    const file = join(lake, A);
    utimesSync(file, 1000, 1000);
    await settled(file);
    await loadWatching(warehouse, lake);
    assert.deepEqual(await loadWatching(warehouse, lake), { loaded: 0, unchanged: 2, failed: 0, opened: [] });

    writeLake({ [A]: readFileSync(file, 'utf8').replace('52.45', '52.46') }, lake);
    utimesSync(file, 1000, 1000);
    utimesSync(join(lake, B), 2000, 2000);
    await settled(join(lake, B));
    assert.deepEqual(await loadWatching(warehouse, lake), { loaded: 1, unchanged: 1, failed: 0, opened: [A, B, A] });
    assert.deepEqual((await loadWatching(warehouse, lake)).opened, []);
    assert.deepEqual(await publicTables(warehouse), await cleanTables(lake));
  });

  it('binds a warehouse to no lake until a file is loaded', async () => {
    const warehouse = await newWarehouse('sqlite');
    await ingestDirectly(warehouse, writeLake({ 'notes.txt': 'no events' }));
    assert.equal((await ingestDirectly(warehouse, hourlyLake(1))).files.loaded, 1);
  });
});
