import assert from 'node:assert/strict';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { METHOD_VERSION } from '../../activities/distance';
import { ingestArgs, run } from '../support/command';
import { hourFolder, minute, period, writeLake } from '../support/lakes';
import { newDatabaseUrl, sharedTemporal, WAREHOUSE_ENGINES } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { driveThrough, positionOf, staircase, writeStreetGrid } from '../support/street-grid';
import { publicTables } from '../support/warehouses';
import { released, RELEASES } from './releases';
import { inColumnsOf, tablesAsStored } from './stored-tables';

const MAPPING = {
  organization: 'cabs',
  timezone: 'Europe/Berlin',
  files: [
    { match: '**/gps*.csv', fields: { vehicle: 'Cab', time: 'When', lat: 'North', lng: 'East' } },
    { match: '**/breaks.csv', holds: 'breaks', fields: { vehicle: 'Cab', start: 'Off', finish: 'Back' } },
  ],
  periods: [{ name: 'day', start: '00:00', finish: '00:00' }],
};

/** Days count from 1 June 2019, and minutes from that day's noon in UTC. */
const pathOn = (day, name, minutes = 0) => `${hourFolder(day * 24 + minutes / 60)}/${name}`;
const inBerlin = (day, minutes) => minute(day * 1440 + minutes + 120).slice(0, 19);

function gps(cab, day, hops, from = 0) {
  const rows = staircase(hops).map((spot, n) => [cab, inBerlin(day, from + n), ...Object.values(positionOf(spot))]);
  return ['Cab,When,North,East', ...rows.map(String)];
}

const filesOf = (day) => ({
  [pathOn(day, 'gps.csv')]: [...gps('a', day, 6 + day), 'a,no time,52.4,13.4'],
  [pathOn(day, 'breaks.csv')]: ['Cab,Off,Back', `a,${inBerlin(day, 2)},${inBerlin(day, 4)}`],
  [pathOn(day, 'events.txt')]: [
    period(`p${day}`, day * 1440, day * 1440 + 30),
    ...driveThrough('v', staircase(4 + day), { from: day * 1440 }),
  ],
});

const KEPT = {
  ...Object.assign({}, ...[0, 1, 2, 3].map(filesOf)),
  // Berlin's 3 June begins before the prune's midnight, and this drive with it.
  [pathOn(1, 'gps.csv', 660)]: gps('night', 1, 5, 660),
};
const WITHDRAWN = {
  [pathOn(0, 'gps-wrong.csv')]: gps('wrong', 0, 3),
  [pathOn(3, 'gps-wrong.csv')]: gps('wrong', 3, 3),
};
const CLOSED = ['2019-06-01-day', '2019-06-02-day', 'p0', 'p1'];
const OPEN = ['2019-06-03-day', '2019-06-04-day', 'p2', 'p3'];

const distancesOf = (ids, tables) =>
  Object.fromEntries(
    ['period_distances', 'vehicle_period_distances'].map((name) => [
      name,
      tables[name].filter((row) => ids.includes(row.period_id)),
    ]),
  );
const withoutDistances = (tables) => ({ ...tables, ...distancesOf([], tables) });

async function settings() {
  const config = join(tempFolder('mapping'), 'fleetmeter.json');
  writeFileSync(config, JSON.stringify(MAPPING));
  const { address } = await sharedTemporal();
  return { TEMPORAL_ADDRESS: address, FLEETMETER_CONFIG: config, FLEETMETER_ROADS: writeStreetGrid() };
}

/** The open periods after one run of today's code over these files, none of them pruned. */
async function measuredAnew(files) {
  const url = await newDatabaseUrl('sqlite');
  await run(ingestArgs(writeLake(files), url), { env: await settings() });
  return distancesOf(OPEN, await publicTables(url));
}

/** Has a release load the lake, withdraw two files, prune two days, and then meet a late file for one of those. */
async function leftBy(format, engine) {
  const [lake, url] = [writeLake({ ...KEPT, ...WITHDRAWN }), await newDatabaseUrl(engine)];
  const env = { ...(await settings()), FLEETMETER_SOURCE: lake, DATABASE_URL: url };
  const old = { env, bin: (await released(format)).bin };
  await run(ingestArgs(lake, url), old);
  await run(['withdraw', ...Object.keys(WITHDRAWN)], old);
  await run(['prune', '--before', '2019-06-03', '--yes'], old);
  writeLake({ [pathOn(1, 'gps-late.csv')]: gps('late', 1, 3) }, lake);
  await run(ingestArgs(lake, url), old);

  const stored = await tablesAsStored(url);
  const idsWhere = (test) => [...new Set(stored.period_distances.filter(test).map((row) => row.period_id))];
  assert.deepEqual([idsWhere((row) => row.pruned_at), idsWhere((row) => !row.pruned_at)], [CLOSED, OPEN]);
  assert.ok(stored.period_distances.every((row) => row.total_road_distance_m > row.total_distance_m));
  return { lake, url, env, old, stored };
}

// Format 1 had no mapping, map, withdrawal or pruning.
for (const format of Object.keys(RELEASES).filter((number) => Number(number) >= 2)) {
  describe(`a warehouse of format ${format} with a mapping, a map, withdrawn files and pruned periods @long`, function () {
    this.timeout(900_000);
    const CHANGED = { [pathOn(0, 'gps.csv')]: gps('a', 0, 2), [pathOn(2, 'gps.csv')]: gps('a', 2, 2) };
    let clean, cleanAfterChanges;
    before(async () => {
      clean = await measuredAnew(KEPT);
      cleanAfterChanges = await measuredAnew({ ...KEPT, ...CHANGED, ...WITHDRAWN });
      assert.notDeepEqual(cleanAfterChanges, clean);
    });

    for (const engine of WAREHOUSE_ENGINES) {
      it(`opens whole on ${engine}, gives the same tables in a rerun, and keeps its closed periods`, async () => {
        const { lake, url, env, old, stored } = await leftBy(format, engine);
        const closed = distancesOf(CLOSED, stored);
        const assertClosedKept = (tables) => assert.deepEqual(inColumnsOf(closed, distancesOf(CLOSED, tables)), closed);

        renameSync(lake, `${lake}-gone`);
        const read = async (args, bin) => (await run([...args, '--database', url], { bin })).json;
        const EXPORTS = ['periods', 'vehicles', 'rejects', 'tracks'];
        const outputs = async (bin) => {
          const exported = await Promise.all(EXPORTS.map((name) => read(['export', name, '--format', 'json'], bin)));
          return Object.fromEntries(EXPORTS.map((name, n) => [name, exported[n]]));
        };
        const [exported, status] = [await outputs(old.bin), await read(['status', '--json'], old.bin)];
        assert.deepEqual(status.withdrawn.files.map(({ path }) => path).sort(), Object.keys(WITHDRAWN));
        const assertReadsAsBefore = async () => {
          assert.deepEqual(inColumnsOf(exported, await outputs()), exported);
          const now = await read(['status', '--json']);
          const lists = ({ withdrawn, totals, pruned_before }) => ({
            files: withdrawn.files,
            rest: [{ ...totals, pruned_before }],
          });
          assert.deepEqual(inColumnsOf(lists(status), lists(now)), lists(status));
          const explain = ['explain', '--organization', 'cabs', '--period', OPEN[0], '--vehicle', 'night', '--json'];
          assert.equal((await read(explain)).matches_stored, true);
          await run(['report', '--out', 'report.html', '--database', url]);
        };
        await assertReadsAsBefore();
        assert.deepEqual(await tablesAsStored(url), stored, 'reading changes nothing');
        assert.deepEqual(inColumnsOf(stored, await publicTables(url)), stored, 'nor does the upgrade');
        await assertReadsAsBefore();
        renameSync(`${lake}-gone`, lake);

        const rerun = async (...flags) => (await run(ingestArgs(lake, url, '--json', ...flags), { env })).json;
        const withoutMap = await run(ingestArgs(lake, url), { env: { ...env, FLEETMETER_ROADS: '' }, status: 1 });
        assert.match(withoutMap.stderr, /no map was given/);
        assert.equal((await rerun()).files.loaded, 2, 'the files of the open days that have a reject');
        const again = await publicTables(url);
        assertClosedKept(again);
        assert.deepEqual(distancesOf(OPEN, again), clean);
        // A new method measures the open periods again, and may find other figures.
        const comparable =
          stored.period_distances[0].method_version === METHOD_VERSION ? (all) => all : withoutDistances;
        assert.deepEqual(comparable(inColumnsOf(stored, again)), comparable(stored));
        assert.equal((await rerun('--force')).files.loaded, stored.source_files.length);
        // A file that is read again counts only the fixes that are kept.
        const uncounted = (tables) => ({
          ...tables,
          source_files: tables.source_files.map((row) => ({ ...row, fixes: 0 })),
        });
        assert.deepEqual(uncounted(await publicTables(url)), uncounted(again));

        writeLake(CHANGED, lake);
        await run(['withdraw', '--undo', ...Object.keys(WITHDRAWN)], { env });
        assert.equal((await rerun()).files.loaded, 4);
        const changed = await publicTables(url);
        assertClosedKept(changed);
        assert.deepEqual(distancesOf(OPEN, changed), cleanAfterChanges);
        assert.ok(changed.vehicle_locations.every((row) => row.gps_time >= '2019-06-02T22'));

        await rerun('--roads', 'none');
        const straight = await publicTables(url);
        assertClosedKept(straight);
        const roads = distancesOf(OPEN, straight).period_distances.map((row) => row.total_road_distance_m);
        assert.deepEqual(
          roads,
          clean.period_distances.map(() => null),
        );
      });
    }
  });
}
