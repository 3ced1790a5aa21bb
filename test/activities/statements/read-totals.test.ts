import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { loadLake, openLake, readTotals } from '../../../index';
import { drive as driveOf, period as periodOf, writeLake } from '../../support/lakes';
import { ENGINES } from '../../support/servers/shared-servers';
import { ingestDirectly, newWarehouse } from '../../support/warehouses';

/** The last hours of March in Berlin, and the first of April. */
const at = (minutes) => new Date(Date.UTC(2024, 2, 31, 20) + minutes * 60_000).toISOString();
const mapping = {
  timezone: 'Europe/Berlin',
  partitions: 'none',
  files: [
    {
      match: 'gps*',
      holds: 'positions',
      fields: { organization: 'org', vehicle: 'van', time: 'time', lat: 'lat', lng: 'lng', label: 'route' },
    },
    {
      match: 'roster*',
      holds: 'periods',
      fields: { organization: 'org', id: 'id', vehicle: 'van', name: 'name', start: 'from', finish: 'to' },
    },
  ],
};

function lakeOf({ drives, periods }, folder?) {
  const fixes = drives.flatMap(({ org, van, route, from, minutes, step }) =>
    Array.from({ length: minutes }, (_, n) => [org, van, at(from + n), (52 + (from + n) * step).toFixed(4), 13, route]),
  );
  const rows = periods.map(({ org = 'org', van, name, from, minutes }, n) => [
    org,
    `p${n}`,
    van,
    name,
    at(from),
    at(from + minutes),
  ]);
  const csv = (heading, lines) => [heading, ...lines.map((line) => line.join())].join('\n') + '\n';
  return writeLake(
    { 'gps.csv': csv('org,van,time,lat,lng,route', fixes), 'roster.csv': csv('org,id,van,name,from,to', rows) },
    folder,
  );
}

async function loaded(fleet, engine = 'sqlite') {
  const warehouse = await newWarehouse(engine);
  const folder = lakeOf(fleet);
  await ingestDirectly(warehouse, folder, { mapping });
  return { warehouse, folder };
}

describe('readTotals', () => {
  const org = fc.constantFrom('org', 'org', 'Org');
  const from = fc.nat(7).map((n) => 30 * n);
  const drive = fc.record({
    org,
    van: fc.constantFrom('a', 'A', '7', '07'),
    route: fc.constantFrom('', 'x', 'X'),
    from,
    minutes: fc.constantFrom(20, 70),
    step: fc.constantFrom(0, 0.003, 0.003),
  });
  const period = fc.record({
    org,
    van: fc.constantFrom('a', 'A', '7'),
    name: fc.constantFrom('', 'early', 'late'),
    from,
    minutes: fc.constantFrom(30, 60, 90),
  });
  const fleet = fc.record({
    drives: fc.array(drive, { minLength: 8, maxLength: 12 }),
    periods: fc.array(period, { minLength: 3, maxLength: 9 }),
  });
  const LISTS = [
    [],
    ['vehicle'],
    ['name'],
    ['label'],
    ['date', 'vehicle'],
    ['month', 'name', 'label', 'vehicle'],
    ['weekday'],
  ];

  for (const engine of ENGINES) {
    it(`agrees with a plain sum of the public rows, before and after a change, on ${engine} @long`, async () => {
      let changed = 0;
      const check = async (first, second) => {
        const { warehouse, folder } = await loaded(first, engine);
        const before = await rowsOf(warehouse);
        const since = new Date();
        await sleep(2);
        await ingestDirectly(warehouse, lakeOf(second, folder), { mapping, force: true });
        const now = await rowsOf(warehouse);
        for (const by of LISTS) {
          const { rows } = await readTotals(warehouse, { by });
          assertSame(
            rows,
            plainSums(now, by, (id) => namesStayApart(now.periods, id)),
            by,
          );

          const { rows: gains } = await readTotals(warehouse, { by, since });
          const isApart = (id) => gains.some((row) => row.organizationId === id && row.periodName !== null);
          const [old, fresh] = [before, now].map((tables) => plainSums(tables, by, isApart));
          for (const key of new Set([...old.keys(), ...fresh.keys()])) {
            const gainM = (fresh.get(key)?.distanceM ?? 0) - (old.get(key)?.distanceM ?? 0);
            const row = gains.find((one) => keyOf(one, by) === key);
            assert.ok(Math.abs((row?.changeM ?? 0) - gainM) < 1e-4, `${key} gained ${gainM}, not ${row?.changeM}`);
            if (gainM !== 0) changed++;
          }
        }
        await warehouse.close();
      };
      await fc.assert(fc.asyncProperty(fleet, fleet, check), {
        seed: 23,
        numRuns: engine === 'sqlite' ? 10 : 2,
        endOnFailure: true,
      });
      assert.ok(changed > 10);
    });
  }

  const drives = ['a', 'b'].map((van) => ({ org: 'org', van, route: '', from: 0, minutes: 100, step: 0.003 }));
  const shift = (van, from, minutes, name = 'shift') => ({ van, name, from, minutes });
  const codesOf = async (warehouse, options?) =>
    (await readTotals(warehouse, options)).warnings.map(({ code }) => code).filter((code) => code !== 'sparse_fixes');

  it('tells of rejects and of misread files, which a bill must not pass over', async () => {
    const warehouse = await newWarehouse('sqlite');
    const rows = ['7', '7.0'].flatMap((van) => [0, 1].map((n) => `${van},2024-03-12T08:0${n}:00Z,48.2${n},16.3`));
    const lake = writeLake({ '2024-03-12.csv': ['vehicle,time,lat,lng', ...rows, '7,soon,48.2,16.3'] });
    const day = { name: 'day', start: '00:00', finish: '00:00' };
    await ingestDirectly(warehouse, lake, {
      mapping: { partitions: 'day', files: [{ holds: 'positions' }], periods: [day] },
    });
    assert.deepEqual((await codesOf(warehouse, { month: '2024-03' })).slice(0, 2), ['rejected_records', 'split_ids']);
    assert.ok(!(await codesOf(warehouse, { month: '2024-05' })).includes('rejected_records'));
  });

  it('warns, and gives no sum, only where periods of one name overlap for a vehicle', async () => {
    const { warehouse, folder } = await loaded({
      drives,
      periods: [shift('a', 0, 40), shift('b', 10, 40), shift('a', 40, 40)],
    });
    assert.deepEqual(await codesOf(warehouse), []);
    assert.equal((await readTotals(warehouse)).sums[0].vehiclePeriods, 3);

    await ingestDirectly(
      warehouse,
      lakeOf({ drives, periods: [shift('a', 0, 40), shift('b', 10, 40), shift('a', 30, 9)] }, folder),
      { mapping },
    );
    const { sums, warnings } = await readTotals(warehouse);
    assert.deepEqual(
      [sums, warnings[0].code, warnings[0].examples],
      [[], 'overlapping_periods', ['vehicle a of org: p0 and p2']],
    );
  });

  it('warns of periods with no name that overlap and share a vehicle', async () => {
    const warehouse = await newWarehouse('sqlite');
    const periods = [periodOf('p', 0, 10), periodOf('q', 5, 20), periodOf('r', 15, 30)];
    const events = [...periods, ...driveOf('both', 4, 6), ...driveOf('one', 25, 30)];
    await ingestDirectly(warehouse, writeLake({ '2019/06/01/12/a.txt': events }));
    assert.deepEqual((await readTotals(warehouse)).warnings[0].examples, ['vehicle both of org: p and q']);
  });

  it("says what is lost at the border of a vehicle's adjoining periods", async () => {
    const ofNext = async (van) =>
      (
        await readTotals((await loaded({ drives, periods: [shift('a', 0, 10.5), shift(van, 10.5, 10)] })).warehouse)
      ).warnings.find(({ code }) => code === 'border_hops');
    assert.deepEqual((await ofNext('a')).examples, ['shift of org: 0.3 km (0.2 mi), or 5.3% of the total']);
    assert.equal(await ofNext('b'), undefined);
  });

  it('names partial periods, and files that are failed or not worked through', async () => {
    const { warehouse, folder } = await loaded({ drives, periods: [shift('a', 0, 40), shift('b', 90, 20, 'late')] });
    assert.deepEqual(await codesOf(warehouse), ['unfinished_periods']);
    assert.deepEqual(await codesOf(warehouse, { name: 'shift' }), []);
    assert.deepEqual(await codesOf(warehouse, { name: 'shift', month: '2024-03' }), ['missing_dates']);

    writeLake(
      {
        'gps-late.csv': `org,van,time,lat,lng,route\norg,a,${at(0.5)},52,13,\n`,
        'gps.csv.gz': Buffer.from([0x1f, 0x8b, 8, 0]),
      },
      folder,
    );
    await loadLake(warehouse, await openLake(folder), { mapping });
    assert.deepEqual(await codesOf(warehouse, { name: 'shift' }), ['failed_files', 'stale_periods']);
  });

  it('gives no hours or road figure that would be a part passing for the whole', async () => {
    const { warehouse } = await loaded({ drives, periods: [shift('a', 0, 10), shift('a', 20, 10), shift('b', 0, 10)] });
    const { db } = warehouse;
    await db('period_distances').update({ road_key: 'map', total_road_distance_m: 5 });
    await db('vehicle_period_distances').update({ road_distance_m: 5 });
    const figures = async (by) =>
      (await readTotals(warehouse, { by })).rows.map((row) => [row.roadDistanceM, row.countedSeconds]);
    assert.deepEqual(await figures(['vehicle']), [
      [10, 1200],
      [5, 600],
    ]);

    await db('period_distances')
      .where({ period_id: 'p0' })
      .update({ road_key: 'older map', total_counted_seconds: null });
    await db('vehicle_period_distances').where({ period_id: 'p0' }).update({ counted_seconds: null });
    assert.deepEqual(await figures(['vehicle']), [
      [null, null],
      [null, 600],
    ]);
    assert.deepEqual(await figures([]), [[null, null]]);
  });
});

async function rowsOf({ db }) {
  const timeOf = (text) => Date.parse(`${text.replace(' ', 'T')}Z`);
  const periods = (await db('period_distances')).map((row) => ({
    ...row,
    start: timeOf(row.start),
    finish: timeOf(row.finish),
  }));
  return { periods, vehicles: await db('vehicle_period_distances'), labels: await db('vehicle_label_distances') };
}

function namesStayApart(all, id) {
  const periods = all.filter((one) => one.organization_id === id);
  const clash = (a) => periods.some((b) => a.period_name !== b.period_name && a.start < b.finish && b.start < a.finish);
  return periods.some(clash) || new Set(periods.map((one) => one.period_name)).size === 1;
}

const FIELDS = { vehicle: 'vehicleId', date: 'serviceDate', name: 'periodName' };
const keyOf = (row, by) =>
  JSON.stringify([row.organizationId, row.periodName, ...by.map((one) => row[FIELDS[one] ?? one])]);

function plainSums({ periods, vehicles, labels }, by, isApart) {
  const sums = new Map();
  for (const row of by.includes('label') ? labels : vehicles) {
    const { organization_id: organizationId, period_id, vehicle_id: vehicleId, label } = row;
    const own = (other) => other.organization_id === organizationId && other.period_id === period_id;
    const period = periods.find(own);
    const vehicle = vehicles.find((other) => own(other) && other.vehicle_id === vehicleId);
    const isApril = period.start >= Date.UTC(2024, 2, 31, 22);
    const [serviceDate, month, weekday] = isApril ? ['2024-04-01', '2024-04', 'mon'] : ['2024-03-31', '2024-03', 'sun'];
    const periodName = by.includes('name') || isApart(organizationId) ? period.period_name : null;
    const key = keyOf({ organizationId, periodName, vehicleId, serviceDate, month, weekday, label }, by);
    const adds = {
      vehiclePeriods: 1,
      distanceM: row.distance_m,
      rawDistanceM: row.raw_distance_m,
      countedSeconds: row.counted_seconds,
      movedVehiclePeriods: Number(vehicle.distance_m >= 200),
      doubtfulVehiclePeriods: Number(vehicle.doubt !== null),
      ...(!by.includes('label') && { movingSeconds: row.moving_seconds }),
    };
    sums.set(
      key,
      Object.fromEntries(Object.entries(adds).map(([name, value]) => [name, value + (sums.get(key)?.[name] ?? 0)])),
    );
  }
  return sums;
}

function assertSame(rows, expected, by) {
  assert.deepEqual(rows.map((row) => keyOf(row, by)).sort(), [...expected.keys()].sort());
  for (const row of rows) {
    const sums = expected.get(keyOf(row, by));
    for (const [name, value] of Object.entries({ ...sums, averageDistanceM: sums.distanceM / sums.vehiclePeriods }))
      assert.ok(
        typeof row[name] === 'number' && Math.abs(row[name] - value) < 1e-6,
        `${name} of ${keyOf(row, by)}: ${row[name]}, not ${value}`,
      );
  }
}
