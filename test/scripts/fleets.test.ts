import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readAll } from '../activities/reading/read-all';
import { assertMetres } from '../support/assert-expected';
import { run } from '../support/command';
import { ROOT } from '../support/lakes';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { using } from '../support/warehouses';

const FLEETS = join(process.env.FLEETMETER_DATA ?? join(ROOT, '..', 'shared', 'data'), 'fleets');
const FIRST_DAYS = { austin: '2017-04-18', bakersfield: '2021-07-08', snapshots: '2021-07-08' };

function lakeOf(fleet) {
  if (existsSync(join(FLEETS, fleet, 'lake'))) return join(FLEETS, fleet, 'lake');
  const unpacked = tempFolder(fleet);
  execFileSync('tar', ['-xzf', join(FLEETS, fleet, 'lake.tar.gz'), '-C', unpacked, '--no-same-owner']);
  return join(unpacked, 'lake');
}

describe("transit agencies' published files @long", () => {
  before(function () {
    if (existsSync(FLEETS)) return;
    console.warn(
      "      SKIPPED: the agencies' files are not there. Set FLEETMETER_DATA to the folder that holds fleets/.",
    );
    this.skip();
  });

  for (const [fleet, from] of Object.entries(FIRST_DAYS)) {
    const load = async (source, database, cwd) =>
      (await run(['start-workflow', '--from', from, '--source', source, '--database', database, '--json'], { cwd }))
        .json;
    const expectedOf = () => JSON.parse(readFileSync(join(FLEETS, fleet, 'expected.json'), 'utf8')).periods;

    it(`give the known distances of ${fleet} on MySQL, by its mapping`, async () => {
      const database = await newDatabaseUrl('mysql');
      const config = ['--config', join(FLEETS, fleet, 'fleetmeter.json')];
      const { json } = await run([
        'start-workflow',
        '--from',
        from,
        '--source',
        lakeOf(fleet),
        '--database',
        database,
        '--json',
        ...config,
      ]);
      assert.deepEqual([json.files.failed, json.events.rejected], [0, 0]);
      const rows = await using(database, ({ db }) => db('vehicle_period_distances'));
      const keyOf = (row) => `${row.organization_id} ${row.period_id} ${row.vehicle_id}`;
      const expected = new Map<string, number>(
        expectedOf().flatMap((one) =>
          Object.entries(one.raw_distance_m).map(([vehicle_id, metres]) => [keyOf({ ...one, vehicle_id }), metres]),
        ),
      );
      assert.deepEqual(rows.map(keyOf).sort(), [...expected.keys()].sort());
      for (const row of rows) {
        const metres = expected.get(keyOf(row));
        // The sources keep their coordinates in 32 bits.
        assertMetres(row.raw_distance_m, metres, keyOf(row), 1 + metres * 0.0005);
      }
    });

    it(`give the day's average of ${fleet} on MySQL, by init alone`, async () => {
      const [source, cwd] = [lakeOf(fleet), tempFolder('cwd')];
      await run(['init', '--source', source], { cwd });
      const { periods } = await load(source, await newDatabaseUrl('mysql'), cwd);
      const [found, known] = [periods, expectedOf()].map((all) =>
        all.find(({ period_id }) => period_id === `${from}-day`),
      );
      assert.equal(found.vehicles, known.vehicles);
      assertMetres(
        found.average_raw_distance_m,
        known.average_raw_distance_m,
        fleet,
        known.average_raw_distance_m * 0.001,
      );
    });
  }

  it('give a fix for each vehicle of a real feed', async () => {
    for (const [name, vehicles] of Object.entries({ minneapolis: 11, mississauga: 139 })) {
      const { events, rejects } = await readAll(readFileSync(join(FLEETS, 'feeds', `${name}.pb`)));
      assert.deepEqual([new Set(events.filter(({ fix }) => fix).map(({ id }) => id)).size, rejects], [vehicles, []]);
    }
  });
});
