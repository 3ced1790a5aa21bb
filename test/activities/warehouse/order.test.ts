import assert from 'node:assert/strict';
import fc from 'fast-check';
import { aggregate, loadLake, openLake } from '../../../index';
import { assertMetres } from '../../support/assert-expected';
import { byTheRules } from '../../support/by-the-rules';
import { deletePeriod, fix, hourFolder, lifecycle, minute, period, writeLake } from '../../support/lakes';
import { newDatabaseUrl, WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { publicTables, using } from '../../support/warehouses';

const HOURS = [0, 1, 2, 3];
// Few ids and few instants, so that ties and edges come up all the time.
const time = fc.integer({ min: 0, max: 14 }).map((n) => n * 20);
// JavaScript sorts the last two the other way round than the databases do.
const LABELS = ['', 'a', 'a ', 'A', '\uff21', '🚌'];
const fields = { vehicle: 'data.id', time: 'at', lat: 'data.location.lat', lng: 'data.location.lng' };
const mapping = {
  files: [{ match: '**/*.gps', fields: { ...fields, organization: 'organization_id', label: 'label' } }],
};
const vehicle = fc.constantFrom('v1', 'V1');
const periodId = fc.constantFrom('p1', 'p2', 'p3');
const event = fc
  .oneof(
    {
      weight: 9,
      arbitrary: fc
        .tuple(vehicle, time, fc.nat(1), fc.constantFrom(...LABELS))
        .map(([id, at, lat, label]) => ({ ...fix(id, at, 52 + lat / 10, { lng: 13 }), label })),
    },
    {
      weight: 9,
      arbitrary: fc
        .tuple(vehicle, time, fc.nat(9), fc.nat(2), fc.nat(1))
        .map(([id, at, lat, lng, lag]) => fix(id, at, 52 + lat / 10, { lng: 13 + lng, at: at + lag })),
    },
    {
      weight: 3,
      arbitrary: fc
        .tuple(periodId, time, time, fc.nat(3))
        .map(([id, a, b, at]) => period(id, Math.min(a, b), Math.max(a, b), { at })),
    },
    { weight: 1, arbitrary: fc.tuple(periodId, fc.nat(3)).map(([id, at]) => deletePeriod(id, at)) },
    {
      weight: 2,
      arbitrary: fc.tuple(fc.constantFrom('register', 'deregister'), vehicle, time).map((args) => lifecycle(...args)),
    },
    {
      weight: 3,
      arbitrary: fc
        .tuple(fc.constantFrom('break_begin', 'break_end'), vehicle, time, fc.constantFrom('b1', 'b2'))
        .map((args) => lifecycle(...args)),
    },
  )
  .chain((one) =>
    fc.constantFrom('org', 'org', 'org', 'other').map((organization_id) => ({ ...one, organization_id })),
  );

const path = fc
  .tuple(fc.constantFrom(...HOURS), fc.constantFrom('a', 'b'))
  .map(([hour, name]) => `${hourFolder(hour)}/${name}.txt`);
/** Each event with the files that hold it, and where among their lines. */
const placed = (size) =>
  fc.array(fc.record({ event, paths: fc.array(path, { minLength: 1, maxLength: 3 }), rank: fc.nat() }), {
    minLength: size,
    maxLength: size * 2,
  });
const pieces = fc
  .shuffledSubarray(HOURS, { minLength: HOURS.length })
  .chain((hours) => fc.tuple(...hours.map((hour) => fc.record({ hour: fc.constant(hour), aggregated: fc.boolean() }))));

function filesOf(events, paths = []) {
  const files = Object.fromEntries(paths.map((name) => [name, []]));
  for (const one of events.toSorted((a, b) => a.rank - b.rank))
    for (const name of one.paths)
      (files['label' in one.event ? name.replace('.txt', '.gps') : name] ??= []).push(one.event);
  return files;
}

function assertFigures(row, parts, { rawM, seconds, labels, firstMs, lastMs, borderM }) {
  assertMetres(row.raw_distance_m, rawM, 'raw');
  assertMetres(row.border_distance_m, borderM, 'border');
  assert.deepEqual(
    [row.counted_seconds, Date.parse(row.first_fix_at), Date.parse(row.last_fix_at)],
    [seconds, firstMs, lastMs],
  );
  assert.ok(row.moving_seconds >= 0 && row.moving_seconds <= seconds);
  assert.deepEqual(parts.map(({ label }) => label).sort(), Object.keys(labels).sort());
  for (const part of parts) {
    assertMetres(part.raw_distance_m, labels[part.label].rawM, part.label);
    assert.equal(part.counted_seconds, labels[part.label].seconds);
    assert.ok(part.distance_m >= 0 && part.distance_m <= part.raw_distance_m);
  }
  assert.ok(Math.abs(parts.reduce((sum, part) => sum + part.distance_m, 0) - row.distance_m) < 1e-6);
}

for (const engine of WAREHOUSE_ENGINES) {
  describe(`the tables on ${engine}`, () => {
    it('depend only on the events: not on their files, repeats, earlier versions or the order of loading @long', async () => {
      let vehiclesChecked = 0;
      const property = fc.asyncProperty(placed(40), placed(10), pieces, async (events, earlier, order) => {
        const folder = writeLake(filesOf(earlier));
        const tables = await using(await newDatabaseUrl(engine), async (warehouse) => {
          const lake = await openLake(folder);
          await loadLake(warehouse, lake, { mapping });
          await aggregate(warehouse);
          writeLake(filesOf(events, Object.keys(filesOf(earlier))), folder);
          for (const { hour, aggregated } of order) {
            const name = minute(hour * 60).slice(0, 13);
            await loadLake(warehouse, lake, { from: name, to: name, mapping });
            if (aggregated) await aggregate(warehouse);
          }
          await aggregate(warehouse);
          return publicTables(warehouse, { except: ['source_files'] });
        });
        const plain = events.map((one) => one.event);
        const atOnce = writeLake(filesOf(events.map((one) => ({ ...one, paths: [`${hourFolder(0)}/all.txt`] }))));
        const clean = await using(await newDatabaseUrl('sqlite'), async (warehouse) => {
          await loadLake(warehouse, await openLake(atOnce), { mapping });
          await aggregate(warehouse);
          return publicTables(warehouse, { except: ['source_files'] });
        });
        assert.deepEqual(tables, clean);

        const expected = byTheRules(plain);
        const key = (row) => `${row.organization_id} ${row.period_id}`;
        assert.deepEqual(
          Object.fromEntries(tables.period_distances.map((row) => [key(row), row.vehicles])),
          Object.fromEntries(Object.entries(expected).map(([name, vehicles]) => [name, Object.keys(vehicles).length])),
        );
        for (const row of tables.vehicle_period_distances) {
          const parts = tables.vehicle_label_distances.filter(
            (one) => key(one) === key(row) && one.vehicle_id === row.vehicle_id,
          );
          assertFigures(row, parts, expected[key(row)][row.vehicle_id]);
        }
        vehiclesChecked += tables.vehicle_period_distances.length;
      });
      await fc.assert(property, {
        seed: 2019 + WAREHOUSE_ENGINES.indexOf(engine),
        numRuns: engine === 'sqlite' ? 60 : 8,
        endOnFailure: true,
      });
      assert.ok(vehiclesChecked > 10);
    });
  });
}
