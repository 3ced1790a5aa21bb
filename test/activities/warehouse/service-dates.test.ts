import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { prunePositions } from '../../../activities/pruning';
import { readStatus } from '../../../activities/status';
import { compareWithServiceDates, datesOf } from '../../../activities/warehouse/queries';
import { aggregate, readDistances, readVehicleDistances } from '../../../index';
import { HOP_M, ROOT } from '../../support/lakes';
import { gps, loaded, MAPPING, roster } from '../../support/roster';
import { WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { ingestDirectly, newWarehouse, publicTables } from '../../support/warehouses';

const filed = async (warehouse, filter) =>
  (await readDistances(warehouse, filter)).periods.map((one) => `${one.periodId} ${one.periodName} ${one.serviceDate}`);
const held = async (warehouse) =>
  (await readVehicleDistances(warehouse)).map(
    (one) => `${one.periodId} ${one.vehicleId} ${Math.round(one.distanceM / HOP_M)}`,
  );

describe("a filter's service dates", () => {
  it('span a month in the zone, across a change of the clocks', () => {
    assert.deepEqual(datesOf({ month: '2024-03' }, 'Europe/Berlin'), {
      startMs: Date.parse('2024-02-29T23:00Z'),
      finishMs: Date.parse('2024-03-31T22:00Z') - 1,
    });
  });

  it('are refused with the cause', () => {
    for (const [filter, message] of [
      [{ month: '2024-13' }, /month "2024-13" is not a month/],
      [{ date: '2024-03' }, /is not a date/],
      [{ date: '2023-02-29' }, /not in the calendar/],
      [{ date: '2024-03-05..2024-03-04' }, /ends before it begins/],
      [{ month: '2024-03', date: '2024-04-01' }, /is not in month/],
    ])
      assert.throws(() => datesOf(filter), message);
  });
});

for (const engine of WAREHOUSE_ENGINES) {
  describe(`names, service dates and rosters on ${engine}`, () => {
    const LATE = '2024-02-29T23';
    const files = { 'gps.csv': gps(['a', LATE, 5], ['b', LATE, 3]), 'roster.csv': roster(['s', 'a', 'late', LATE]) };
    const withDays = { ...MAPPING, periods: [{ name: 'day', start: '00:00', finish: '00:00' }] };

    it("give the shared month's shifts their distances @long", async () => {
      const [folder, warehouse] = [join(ROOT, 'test', 'cases', 'month'), await newWarehouse(engine)];
      const read = (name) => JSON.parse(readFileSync(join(folder, name), 'utf8'));
      await ingestDirectly(warehouse, join(folder, 'lake'), { mapping: read('fleetmeter.json') });
      const rows = await readVehicleDistances(warehouse, { month: '2024-03', name: 'shift' });
      const expected = read('expected.json').find(({ totals }) => totals.includes('--name shift'));
      for (const [van, rawM] of Object.entries(expected.raw_distance_m)) {
        const sumM = rows.filter((row) => row.vehicleId === van).reduce((sum, row) => sum + row.rawDistanceM, 0);
        assert.ok(Math.abs(sumM / rawM - 1) < 1e-6, `${van}: ${sumM}`);
      }
    }).timeout(60_000);

    it('choose periods, and tell where days in UTC choose others', async () => {
      const { warehouse } = await loaded(engine, files, withDays);
      assert.deepEqual(await filed(warehouse, { month: '2024-03' }), [
        '2024-03-01-day day 2024-03-01',
        's late 2024-03-01',
      ]);
      assert.deepEqual(await filed(warehouse, { date: '2024-02-01..2024-02-29' }), []);
      assert.deepEqual(await filed(warehouse, { date: '2024-03-01', name: 'late' }), ['s late 2024-03-01']);
      await assert.rejects(filed(warehouse, { name: 'lat' }), /No period has the name "lat". Did you mean "late"\?/);
      const compare = (from, to) => compareWithServiceDates(warehouse, { from, to });
      assert.deepEqual(await compare('2024-03-01', '2024-03-31'), { added: 0, missed: 2 });
      assert.deepEqual(await compare(undefined, '2024-02-29'), { added: 2, missed: 0 });
      assert.equal(await compare('2024-02-01', '2024-03-31'), null);
      assert.equal(await compare('2024-03-01T00'), null);
    });

    for (const state of ['open', 'closed']) {
      it(`follow a renamed row and a changed zone while the period is ${state}`, async () => {
        const { warehouse, load } = await loaded(engine, files, withDays);
        if (state === 'closed')
          await prunePositions(warehouse, Date.parse('2024-03-05'), { aggregate: () => aggregate(warehouse) });
        await load({ 'roster.csv': roster(['s', 'a', 'night', LATE]) });
        assert.deepEqual(await filed(warehouse, { name: 'night' }), ['s night 2024-03-01']);
        await load({}, { ...withDays, timezone: 'America/Chicago' });
        const day = state === 'closed' ? '2024-03-01' : '2024-02-29';
        assert.deepEqual(await filed(warehouse), [`${day}-day day ${day}`, 's night 2024-02-29']);
        assert.deepEqual(await warehouse.db('distance_changes').where('period_id', 's'), []);
        assert.equal((await publicTables(warehouse)).vehicle_label_distances.length, 3);
      });
    }

    it('keep a shift to its one vehicle, whose changes alone make it stale', async () => {
      const shifts = roster(['1', 'a', 'late', LATE], ['2', 'b', 'late', LATE], ['3', 'parked', 'late', LATE]);
      const { warehouse, load } = await loaded(engine, { 'gps-a.csv': gps(['a', LATE, 5]), 'roster.csv': shifts });
      const { periods } = await readDistances(warehouse);
      assert.deepEqual(
        periods.map((one) => [one.onlyVehicleId, one.vehicles, one.movedVehicles]),
        [
          ['a', 1, 1],
          ['b', 0, 0],
          ['parked', 0, 0],
        ],
      );
      assert.equal((await load({ 'gps-b.csv': gps(['b', LATE, 3], ['c', LATE, 9]) })).periodsMeasured, 1);
      assert.deepEqual(await held(warehouse), ['1 a 5', '2 b 3']);
    });

    it('warn of each shift that is lost because its id is used again, for another vehicle or day', async () => {
      const NEXT = '2024-03-01T23';
      const { warehouse } = await loaded(engine, {
        'gps.csv': gps(['a', LATE, 5], ['b', LATE, 5], ['a', NEXT, 5], ['b', NEXT, 5], ['c', LATE, 5]),
        'roster.csv': roster(
          ...[LATE, NEXT].flatMap((hour) => ['a', 'b'].map((van) => ['early', van, 'shift', hour])),
          ['own', 'c', 'shift', LATE],
        ),
      });
      assert.deepEqual(await held(warehouse), ['own c 5', 'early b 5']);
      assert.equal((await readStatus(warehouse)).warnings.find(({ code }) => code === 'period_id_reused').count, 3);
    });

    it('settle rows with one id and start the same way in any order', async () => {
      const rows = [
        ['s', 'a', 'y', LATE],
        ['s', 'b', 'x', LATE],
        ['s', 'b', 'w', LATE],
        ['s', 'c', 'z', LATE, 30],
      ];
      for (const order of [rows, rows.toReversed()]) {
        const { warehouse, load } = await loaded(engine, { 'gps.csv': files['gps.csv'] });
        for (const [n, row] of order.entries()) await load({ [`roster-${n}.csv`]: roster(row) });
        assert.deepEqual([await filed(warehouse), await held(warehouse)], [['s x 2024-03-01'], ['s b 3']]);
      }
    });
  });
}
