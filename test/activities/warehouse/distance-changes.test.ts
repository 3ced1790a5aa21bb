import assert from 'node:assert/strict';
import { undoWithdrawal, withdrawPaths } from '../../../activities/loading';
import { prunePositions } from '../../../activities/pruning';
import { fromSqlDate, fromSqlTime, toSqlTime } from '../../../activities/warehouse/sql-time';
import { aggregate, loadLake, openLake } from '../../../index';
import { HOP_M } from '../../support/lakes';
import { gps, loaded, MAPPING, roster } from '../../support/roster';
import { WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';

const HOUR = '2024-02-29T23';
const BY_DAYS = { ...MAPPING, periods: [{ name: 'day', start: '00:00', finish: '00:00' }] };
const hopsOf = (metres) => (metres === null ? null : Math.round(metres / HOP_M));

/** Gives the changes since it was last called, and checks that all gains add up to the stored distances. */
function follow({ db }) {
  let seen = 0;
  const sums = (rows) => {
    const found = {};
    for (const row of rows) {
      const key = [row.period_id, row.period_name, fromSqlDate(row.service_date), row.vehicle_id, row.label].join();
      found[key] = (found[key] ?? 0) + hopsOf(row.change_m ?? row.distance_m);
    }
    return Object.fromEntries(Object.entries(found).filter(([, hops]) => hops !== 0));
  };
  return async () => {
    const stored = await db({ l: 'vehicle_label_distances' }).join(
      { p: 'period_distances' },
      'p.period_id',
      'l.period_id',
    );
    assert.deepEqual(sums(await db('fm_gains')), sums(stored));
    const rows = (await db('distance_changes').orderBy('id')).slice(seen);
    seen += rows.length;
    return rows
      .map(
        (row) =>
          `${row.period_id} ${row.vehicle_id} ${hopsOf(row.old_distance_m)} ${hopsOf(row.new_distance_m)} ${row.cause}`,
      )
      .sort();
  };
}

for (const engine of WAREHOUSE_ENGINES) {
  describe(`distance_changes on ${engine}`, () => {
    it("tells what files and mappings did to a calendar's period, also when it goes and comes back", async () => {
      const { warehouse, lake, load } = await loaded(engine, { 'gps-a.csv': gps(['a', HOUR, 5]) }, BY_DAYS);
      const changes = follow(warehouse);
      await loadLake(warehouse, await openLake(lake), { mapping: BY_DAYS, force: true });
      assert.equal((await aggregate(warehouse)).periodsMeasured, 1);
      assert.deepEqual(await changes(), []);

      const day = '2024-03-01-day';
      await load({ 'gps-b.csv': gps(['b', HOUR, 3]) });
      assert.deepEqual(await changes(), [`${day} b null 3 late_file`]);
      await load({ 'gps-a.csv': gps(['a', HOUR, 7]) });
      assert.deepEqual(await changes(), [`${day} a 5 7 changed_file`]);
      await withdrawPaths(warehouse, await openLake(lake), ['gps-a.csv', 'gps-b.csv']);
      await aggregate(warehouse);
      assert.deepEqual(await changes(), [`${day} a 7 null withdrawal`, `${day} b 3 null withdrawal`]);
      await undoWithdrawal(warehouse, ['gps-a.csv']);
      await load({});
      assert.deepEqual(await changes(), [`${day} a null 7 late_file`]);
      await load({}, { ...MAPPING, periods: [{ name: 'all', start: '00:00', finish: '00:00' }] });
      assert.deepEqual(await changes(), [`${day} a 7 null mapping`]);

      await prunePositions(warehouse, Date.parse('2024-03-05'), { aggregate: () => aggregate(warehouse) });
      assert.deepEqual(await changes(), []);
      assert.equal((await warehouse.db('distance_changes').where({ period_name: 'day' })).length, 6);
    });

    it("tells what a roster's changes and a new method did", async () => {
      const { warehouse, load } = await loaded(engine, {
        'gps.csv': gps(['a', HOUR, 20], ['b', HOUR, 3]),
        'roster.csv': roster(['s', 'a', 'late', HOUR]),
      });
      const changes = follow(warehouse);
      await load({ 'roster.csv': roster(['s', 'a', 'late', HOUR, 10]) });
      assert.deepEqual(await changes(), ['s a 20 10 period']);
      await load({ 'roster.csv': roster(['s', 'b', 'night', HOUR, 10]) });
      assert.deepEqual(await changes(), ['s a 10 null period', 's b null 3 period']);
      await load({}, { ...MAPPING, timezone: 'UTC' });
      assert.deepEqual(await changes(), []);

      await warehouse.db('period_distances').update({ method_version: 1 });
      await warehouse.db('vehicle_period_distances').update({ distance_m: 4 * HOP_M });
      await aggregate(warehouse);
      assert.deepEqual(await changes(), ['s b 4 3 method']);
    });

    it('dates a change after the measuring before it, though that worker had a fast clock', async () => {
      const { warehouse, load } = await loaded(engine, { 'gps-a.csv': gps(['a', HOUR, 5]) }, BY_DAYS);
      const aheadMs = Date.now() + 600_000;
      await warehouse.db('period_distances').update({ measured_at: toSqlTime(aheadMs) });
      await load({ 'gps-b.csv': gps(['b', HOUR, 3]) });
      assert.deepEqual((await warehouse.db('distance_changes').pluck('changed_at')).map(fromSqlTime), [aheadMs + 1]);
    });
  });
}
