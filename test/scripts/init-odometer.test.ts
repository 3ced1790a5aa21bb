import assert from 'node:assert/strict';
import { snapshotOf } from '../activities/reading/snapshots';
import { writeLake } from '../support/lakes';
import { CITIES, draftLake, filesOf, fleetOf } from './init-support';

const rows = fleetOf(CITIES.denver, { fixes: 120 });

/** The odometer's field and unit, and the guesses about them. `columns` gives each further column's value in a row. */
async function odometerOf(columns, { fleet = rows, hasHeading = true, ...options } = {}) {
  const heading = hasHeading ? `vehicle,time,lat,lng,speed,${Object.keys(columns).join()}\n` : '';
  const line = (row) =>
    [row.id, row.iso, row.lat, row.lng, row.speed, ...Object.values(columns).map((of) => of(row))].join();
  return foundIn(
    filesOf(fleet, () => 'export.csv', line, heading),
    options,
  );
}

async function foundIn(files, options?) {
  const { settings, guesses } = await draftLake(writeLake(files), options);
  const [{ fields, odometer_unit }] = settings.files;
  const doubts = guesses.filter(({ key }) => /odometer/.test(key)).map(({ doubt }) => doubt);
  return [fields.odometer, odometer_unit, ...doubts];
}

describe('init, on an odometer', () => {
  const UNITS = {
    m: ({ metres }) => 5e7 + metres,
    km: ({ metres }) => Math.floor(81_000 + (1.09 * metres) / 1000),
    mi: ({ metres }) => (40_000 + metres / 1609.344).toFixed(1),
    ft: ({ metres, ms }) => (ms % 7000 === 0 ? 0 : Math.round((metres % 9000) / 0.3048)),
  };
  for (const [unit, read] of Object.entries(UNITS)) {
    it(`finds that it is in ${unit} by the track, whatever its heading says`, async () =>
      assert.deepEqual(await odometerOf({ Odometer_km: read }), ['Odometer_km', unit]));
  }

  it('finds one that has no telling name, and says so', async () => {
    const [name, unit, doubt] = await odometerOf({ course: (row) => row.course, METERS: UNITS.m });
    assert.deepEqual([name, unit], ['METERS', 'm']);
    assert.match(doubt, /No heading names an odometer/);
    assert.deepEqual((await odometerOf({ a: (row) => row.course, b: UNITS.m }, { hasHeading: false })).slice(0, 2), [
      '#7',
      'm',
    ]);
  });

  it("takes no timetable's distance, no hop's length, and no field that is never filled", async () => {
    const columns = { shape_dist_traveled: UNITS.m, distance: (row) => row.speed * 8, odometer: () => 0 };
    assert.deepEqual(await odometerOf(columns), [undefined, undefined]);
  });

  it('leaves out one that fits no unit, and says so, unless the user gives the unit', async () => {
    const columns = { mileage: ({ metres }) => metres * 10 };
    const [name, , doubt] = await odometerOf(columns);
    assert.equal(name, undefined);
    assert.match(doubt, /"mileage" may be an odometer, but it does not follow the tracks in any unit/);
    await assert.rejects(odometerOf(columns, { keys: { 'fields.odometer': 'mileage' } }), /--set odometer_unit/);
    assert.deepEqual(await odometerOf(columns, { keys: { odometer_unit: 'ft' } }), ['mileage', 'ft']);
  });

  it('goes by the heading where nothing has driven yet', async () => {
    const fleet = fleetOf(CITIES.denver, { fixes: 5, everyS: 5 });
    assert.deepEqual((await odometerOf({ 'Odometer (mi)': UNITS.mi }, { fleet })).slice(0, 2), ['Odometer (mi)', 'mi']);
  });

  it('finds it in GTFS-Realtime', async () => {
    const entity = (row) => ({
      id: String(row.id),
      vehicle: {
        position: { lat: +row.lat, lng: +row.lng, odometer: row.metres / 1000 },
        timestamp: row.ms / 1000,
        vehicle: { id: String(row.id) },
      },
    });
    const files = Object.fromEntries(
      Array.from({ length: 120 }, (_, n) => [
        `2024/01/20/12/${1000 + n}.pb`,
        snapshotOf(rows.slice(6 * n, 6 * n + 6).map(entity)),
      ]),
    );
    assert.deepEqual(await foundIn(files), ['position.odometer', 'km']);
  });
});
