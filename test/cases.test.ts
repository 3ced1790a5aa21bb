import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assertMetres, assertOrganization } from './support/assert-expected';
import { ingestArgs, run } from './support/command';
import { door2door } from './support/lakes';
import { ENGINES, newDatabaseUrl, sharedTemporal } from './support/servers/shared-servers';
import { cleanTables, publicTables } from './support/warehouses';

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

for (const suite of ['rules', 'files', 'noise']) {
  const lake = join(__dirname, 'cases', suite, 'lake');
  const expected = readJson(join(__dirname, 'cases', suite, 'expected.json'));

  for (const engine of ENGINES) {
    const tag = engine === 'sqlite' && suite !== 'rules' ? ' @long' : '';
    describe(`the ${suite} cases, through the workflow on ${engine}${tag}`, () => {
      let tables;
      let summary;
      before(async () => {
        const url = await newDatabaseUrl(engine);
        const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address };
        summary = (await run(ingestArgs(lake, url, '--json'), { env })).json;
        tables = await publicTables(url);
      });

      for (const [organization, shows] of Object.entries(expected.cases)) {
        it(`${organization}: ${shows}`, () => {
          assertOrganization(tables, expected, organization);
          const truth = expected.true_distance_m?.[organization];
          if (truth === undefined) return;
          const row = tables.vehicle_period_distances.find((one) => one.organization_id === organization);
          assertMetres(row.distance_m, truth, 'distance_m', Math.max(25, truth * 0.02));
          const removed = row.removed_spike_m + row.removed_step_m + row.removed_drift_m + row.removed_jitter_m;
          assertMetres(row.raw_distance_m - removed, row.distance_m, 'raw less removed', 1e-6);
        });
      }

      if (suite !== 'noise') {
        it('removes nothing from tracks that have no noise', () => {
          for (const row of tables.vehicle_period_distances)
            assertMetres(row.distance_m, row.raw_distance_m, row.organization_id);
        });
      }

      it('accounts for every record', () => {
        const places = (rows) => rows.map(({ path, line }) => `${path}:${line}`).sort();
        assert.deepEqual(places(tables.rejected_events), places(expected.rejected));
        assert.equal(tables.period_distances.length, expected.periods.length);
        for (const file of tables.source_files) {
          assert.equal(file.events_read, file.events_accepted + file.events_rejected);
          assert.equal(file.events_rejected, tables.rejected_events.filter(({ path }) => path === file.path).length);
        }
        const read = tables.source_files.reduce((sum, file) => sum + file.events_read, 0);
        assert.deepEqual(summary.events, { read, rejected: expected.rejected.length });
      });

      it('leaves the same tables as the library does on SQLite', async () => {
        assert.deepEqual(tables, await cleanTables(lake));
      });
    });
  }
}

for (const suite of ['field', 'unseen'])
  describe(`the ${suite} cases, through the workflow on MySQL`, () => {
    const lake = join(__dirname, 'cases', suite, 'lake');
    let tables;
    before(async () => {
      const url = await newDatabaseUrl('mysql');
      await run(ingestArgs(lake, url), { env: { TEMPORAL_ADDRESS: (await sharedTemporal()).address } });
      tables = await publicTables(url);
    });

    const expected = readJson(join(__dirname, 'cases', suite, 'expected.json'));
    for (const [organization, { shows, true_distance_m: trueM, may_doubt }] of Object.entries(expected)) {
      it(`${organization}: ${shows}`, () => {
        const rows = tables.vehicle_period_distances.filter((row) => row.organization_id === organization);
        assert.ok(rows.length > 0);
        const distanceM = rows.reduce((sum, row) => sum + row.distance_m, 0);
        const isDoubted = rows.some((row) => row.doubt !== null);
        assert.ok(may_doubt || !isDoubted);
        if (isDoubted) assert.ok(trueM === 0 || distanceM <= 2.5 * trueM, `${distanceM} m`);
        else assertMetres(distanceM, trueM, 'distance_m', Math.max(200, 0.05 * trueM));
      });
    }

    it('leaves the same tables as the library does on SQLite', async () =>
      assert.deepEqual(tables, await cleanTables(lake)));
  });

describe('the door2door sample on MySQL @long', () => {
  it('gives every vehicle its distance, and loads nothing the second time', async function () {
    const { lake, expectedFile } = door2door(this);
    const url = await newDatabaseUrl('mysql');
    const ingest = async () => (await run(ingestArgs(lake, url, '--json'), { env: { TZ: 'America/Sao_Paulo' } })).json;
    const first = await ingest();
    assert.deepEqual(first.files, { loaded: 721, unchanged: 0, failed: 0 });
    assert.deepEqual(first.events, { read: 35_351, rejected: 0 });
    const tables = await publicTables(url);
    assert.equal(tables.vehicle_locations.length, 35_149);
    assertOrganization(tables, readJson(expectedFile), 'org-id');
    for (const { average_distance_m: clean, average_raw_distance_m: raw } of first.periods) {
      assertMetres(clean, raw, 'the average with noise removed', raw * 0.005);
    }

    const second = await ingest();
    assert.deepEqual(second.files, { loaded: 0, unchanged: 721, failed: 0 });
    assert.deepEqual([second.periods, second.periods_measured], [first.periods, 0]);
  });
});
