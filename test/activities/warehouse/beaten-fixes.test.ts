import assert from 'node:assert/strict';
import fc from 'fast-check';
import { onStatement } from '../../../activities/warehouse';
import { readTracks } from '../../../activities/warehouse/queries/read-tracks';
import { fromSqlTime } from '../../../activities/warehouse/sql-time';
import { aggregate, loadLake, openLake } from '../../../index';
import { fix, hourFolder, NOON_MS, writeLake } from '../../support/lakes';
import { ENGINES } from '../../support/servers/shared-servers';
import { ingestDirectly, newWarehouse } from '../../support/warehouses';

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
/** Close together, across the search's steps of six hours, and as wrong clocks give them. */
const MINUTES = [0, 1, 2, 359, 360, 361, 2000, -25_000_000, 40_000_000];
const someFix = fc.record({
  org: fc.constantFrom('a', 'b'),
  id: fc.constantFrom('v1', 'v2'),
  minutes: fc.constantFrom(...MINUTES),
  at: fc.integer({ min: 0, max: 2 }),
  lat: fc.integer({ min: 51, max: 53 }),
  lng: fc.integer({ min: 12, max: 13 }),
});
/** Each step writes one of a few files anew, and may leave the aggregation to a later step. */
const someSteps = fc.array(fc.tuple(fc.nat(3), fc.array(someFix, { maxLength: 40, size: 'max' }), fc.boolean()), {
  minLength: 3,
  maxLength: 7,
});

/** For each vehicle and instant, the winner's position and then the other positions. */
function byTheRule(fixes) {
  const instants = {};
  for (const { org, id, minutes, lat, lng } of fixes.toSorted((a, b) => a.at - b.at || a.lat - b.lat || a.lng - b.lng))
    (instants[`${org} ${id} ${minutes}`] ??= new Set()).add(`${lat},${lng}`);
  return Object.entries(instants)
    .map(([instant, [winner, ...others]]) => [instant, winner, ...others.sort()])
    .sort();
}

async function asMeasured(warehouse) {
  const vehicles = await warehouse.db('fm_vehicles').orderBy('id');
  const keys = vehicles.map(({ id }) => id);
  const instants = [];
  for await (const [key, track] of keys.length > 0 ? readTracks(warehouse, keys, { startMs: 0, finishMs: 5e12 }) : []) {
    const { organization_id, vehicle_id } = vehicles[keys.indexOf(key)];
    Array.from(track.atMs).forEach((atMs, n) => {
      const others = (track.beatenFixes ?? []).filter(({ fix }) => fix === n).map(({ lat, lng }) => `${lat},${lng}`);
      const instant = `${organization_id} ${vehicle_id} ${(atMs - NOON_MS) / 60_000}`;
      instants.push([instant, `${track.lat[n]},${track.lng[n]}`, ...new Set(others)]);
    });
  }
  return instants.sort();
}

async function asShown({ db }) {
  const rows = await db('vehicle_locations');
  const minutesOf = (row) => (fromSqlTime(row.gps_time) - NOON_MS) / 60_000;
  return rows
    .map((row) => [`${row.organization_id} ${row.vehicle_id} ${minutesOf(row)}`, `${row.lat},${row.lng}`])
    .sort();
}

for (const engine of ENGINES) {
  describe(`beaten fixes on ${engine}`, () => {
    it('follow the one rule in the view and in measuring, within a file and across files that come, change and go', () =>
      fc.assert(
        fc.asyncProperty(someSteps, async (steps) => {
          const [warehouse, lake, files] = [await newWarehouse(engine), writeLake({}), []];
          for (const [file, fixes, aggregates] of steps) {
            files[file] = fixes;
            const events = fixes.map(({ id, minutes, lat, ...more }) => fix(id, minutes, lat, more));
            await loadLake(warehouse, await openLake(writeLake({ [`${hourFolder(file)}/f.txt`]: events }, lake)));
            if (aggregates) await aggregate(warehouse);
            const expected = byTheRule(files.flat());
            assert.deepEqual(await asMeasured(warehouse), expected);
            assert.deepEqual(
              await asShown(warehouse),
              expected.map((instant) => instant.slice(0, 2)),
            );
          }
        }),
        { seed: 21, numRuns: engine === 'sqlite' ? 12 : 3 },
      ));
  });
}

describe('the search for beaten fixes', () => {
  /** Loads and aggregates some files. Returns how many batches the search read, and the keys of the vehicles that it searched. */
  async function searchFor(warehouse, files, lake) {
    await loadLake(warehouse, await openLake(writeLake(files, lake)));
    const found = { batches: 0, keys: new Set() };
    let isListening = true;
    onStatement(warehouse, ({ sql, bindings }) => {
      if (isListening && /select `id`, `spans` from `fm_batches`/.test(sql)) found.batches += bindings.length;
      const keys = isListening && /max\(beaten\)/.test(sql) ? /vehicle_key in \((.*?)\)/.exec(sql)[1].split(',') : [];
      for (const key of keys) found.keys.add(Number(key));
    });
    await aggregate(warehouse);
    isListening = false;
    const ids = await warehouse
      .db('fm_vehicles')
      .whereIn('id', [...found.keys])
      .orderBy('vehicle_id')
      .pluck('vehicle_id');
    return [found.batches, ids];
  }
  const hours = (first, count, more = () => []) =>
    Object.fromEntries(
      times(count, (n) => [
        `${hourFolder(first + n)}/f.txt`,
        [...times(20, (org) => fix('v', (first + n) * 60, 52, { org: `org${org}` })), ...more(first + n)],
      ]),
    );

  it('reads each batch once, whatever the organizations, and no fix where files follow each other', async () => {
    const [warehouse, lake] = [await newWarehouse('sqlite'), writeLake({})];
    assert.deepEqual(await searchFor(warehouse, hours(24, 24), lake), [24, []]);
    assert.deepEqual(await searchFor(warehouse, { ...hours(0, 24), ...hours(48, 24) }, lake), [48, []]);
  });

  it('looks only at the vehicle whose clock is stuck, and not again at the batches of earlier days', async () => {
    const [warehouse, lake] = [await newWarehouse('sqlite'), writeLake({})];
    const stuck = (hour) => [fix('stuck', 0, 52, { at: hour * 60 })];
    for (const day of [0, 1, 2])
      assert.deepEqual(await searchFor(warehouse, hours(day * 24, 24, stuck), lake), [24, ['stuck']]);
    assert.equal((await warehouse.db('vehicle_locations').where('vehicle_id', 'stuck')).length, 1);
  });

  it('stays quick beside batches of format 1, which have no times, and still finds their fixes', async () => {
    const [warehouse, lake] = [await newWarehouse('sqlite'), writeLake(hours(0, 5, (n) => [fix('old', n * 60, 53)]))];
    await ingestDirectly(warehouse, lake);
    await warehouse.db('fm_batches').update({ start: null, finish: null, marked: 0 });
    await warehouse.db('fm_settings').where('name', 'markedTimes').delete();
    assert.deepEqual(await searchFor(warehouse, hours(5, 5), lake), [10, []]);
    assert.deepEqual(
      await searchFor(
        warehouse,
        hours(10, 1, () => [fix('old', 60, 52)]),
        lake,
      ),
      [1, ['old']],
    );
    const shown = warehouse.db('vehicle_locations').where('vehicle_id', 'old').orderBy('gps_time');
    assert.deepEqual(await shown.pluck('lat'), [53, 52, 53, 53, 53]);
  });
});
