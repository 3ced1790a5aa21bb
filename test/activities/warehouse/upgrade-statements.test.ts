import assert from 'node:assert/strict';
import { createWarehouse, parseDatabaseUrl } from '../../../activities/warehouse';
import { runMigrations } from '../../../activities/warehouse/migrate';
import { MIGRATIONS } from '../../../activities/warehouse/migrations/list';
import { mappingKeyOf, parseMapping } from '../../../activities/mapping';
import { readDistances } from '../../../index';
import { afterTest } from '../../support/after-test';
import { writeLake } from '../../support/lakes';
import { newDatabaseUrl, WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { connect, ingestDirectly } from '../../support/warehouses';

const SPAN = { start: '2024-02-29 23:00:00.000', finish: '2024-03-01 23:00:00.000' };
const zeros = (...columns) => Object.fromEntries(columns.map((column) => [`${column}_m`, 0]));
const setting = (name, value) => ({ name, value: JSON.stringify(value) });

/** A warehouse from before the migration, with these periods closed. Each has a van that moved, and one that did not. */
async function closedBefore(engine, periodIds, settings) {
  const url = await newDatabaseUrl(engine);
  const warehouse = await createWarehouse(parseDatabaseUrl(url), 'write');
  afterTest(() => warehouse.close());
  const { db } = warehouse;
  await runMigrations(warehouse, new Map([...MIGRATIONS].slice(0, 8)));
  const keys = periodIds.map((period_id) => ({ organization_id: 'o', period_id }));
  const period = {
    ...SPAN,
    vehicles: 2,
    method_version: 2,
    pruned_at: SPAN.finish,
    ...zeros('total_distance', 'total_raw_distance', 'total_break_distance', 'total_gap_distance'),
  };
  const vehicle = {
    break_seconds: 0,
    fixes: 2,
    ...zeros('break_distance', 'gap_distance', 'removed_spike', 'removed_step', 'removed_drift', 'removed_jitter'),
  };
  await db.batchInsert(
    'period_distances',
    keys.map((key) => ({ ...key, ...period })),
    400,
  );
  for (const [vehicle_id, distance_m] of Object.entries({ moved: 200, parked: 199 })) {
    const rows = keys.map((key) => ({ ...key, ...vehicle, vehicle_id, distance_m, raw_distance_m: 300 }));
    await db.batchInsert('vehicle_period_distances', rows, 400);
  }
  await db('fm_settings').insert(settings);
  return { url, warehouse };
}

for (const engine of WAREHOUSE_ENGINES) {
  describe(`the upgrade for statements on ${engine}`, function () {
    this.timeout(120_000);

    it('gives closed periods what can be known, a piece at a time, and can run again', async () => {
      const ids = ['2024-03-01-all-day', ...Array.from({ length: 510 }, (_, n) => `p${n}`)];
      const { warehouse } = await closedBefore(
        engine,
        ids,
        setting('calendar', { timezone: 'Europe/Berlin', periods: [] }),
      );
      const { db } = warehouse;
      const event = { organization_id: 'o', period_id: ids[0], kind: 'create', event_time: SPAN.start, ...SPAN };
      await db('fm_period_events').insert({ ...event, file_key: 'calendar' });
      const upgrade = () => MIGRATIONS.get('009-statements')(warehouse);
      assert.deepEqual(
        [await upgrade(), await upgrade(), await upgrade()],
        [{ done: 500, total: 511 }, undefined, undefined],
      );

      const { periods } = await readDistances(warehouse, { date: '2024-03-01' });
      const known = periods.map((one) => [
        one.periodName,
        one.movedVehicles,
        one.movedDistanceM,
        one.totalCountedSeconds,
        one.measuredAt,
      ]);
      assert.deepEqual(
        known,
        ids.map((_, n) => [n === 0 ? 'all-day' : null, 1, 200, null, null]),
      );
      const labels = await db('vehicle_label_distances').where({
        label: '',
        raw_distance_m: 300,
        counted_seconds: null,
      });
      assert.equal(labels.length, 2 * ids.length);
    });

    it("dates them in the mapping's zone at the next load, which is no gain for any month", async () => {
      const mapping = { timezone: 'Europe/Berlin' };
      const key = mappingKeyOf(parseMapping(mapping));
      const { url } = await closedBefore(engine, ['p'], setting('mapping', { key, marked: true }));
      const warehouse = await connect(url);
      await ingestDirectly(warehouse, writeLake({}), { mapping });
      assert.equal((await readDistances(warehouse)).periods[0].serviceDate, '2024-03-01');
      assert.deepEqual(await warehouse.db('fm_gains'), []);
    });
  });
}
