import assert from 'node:assert/strict';
import { withdrawPaths } from '../../../activities/loading';
import { joinPieces, stagePiece } from '../../../activities/measuring';
import { foldChanges } from '../../../activities/warehouse/aggregating';
import { aggregate, loadLake, openLake, readTotals } from '../../../index';
import { drive, hourFolder, minute, period, writeLake } from '../../support/lakes';
import { WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { asCut, ingestDirectly, newWarehouse, publicTables } from '../../support/warehouses';

const mappingIn = (odometer_unit) => ({
  organization: 'org',
  files: [{ match: '**/*.csv', fields: { odometer: 'odo' }, odometer_unit }],
});
const mapping = mappingIn('km');
const csv = (readings) =>
  `vehicle,time,lat,lng,odo\n${readings.map((odo, n) => `v1,${minute(n)},${(52.4 + 0.005 * n).toFixed(3)},13.4,${odo}\n`).join('')}`;
const readings = (fromKm, stepKm) => Array.from({ length: 11 }, (_, n) => (fromKm + stepKm * n).toFixed(3));
const [first, second] = [hourFolder(0), hourFolder(1)];
const PERIOD = { organizationId: 'org', periodId: 'p' };

for (const engine of WAREHOUSE_ENGINES) {
  describe(`odometers on ${engine}`, () => {
    const figures = async (warehouse) =>
      (await warehouse.db('vehicle_period_distances').orderBy('vehicle_id')).map((row) => [
        row.odometer_distance_m,
        row.doubt,
      ]);
    const stored = (warehouse) =>
      warehouse.db('vehicle_locations').where('vehicle_id', 'v1').orderBy('gps_time').pluck('odometer_m');

    it('are stored exactly, and added up only where every vehicle has one', async () => {
      const warehouse = await newWarehouse(engine);
      const folder = writeLake({
        [`${first}/period.txt`]: [period('p', 0, 60)],
        [`${first}/a.csv`]: csv(readings(987_654, 0.56).with(3, '').with(5, '0')),
      });
      await ingestDirectly(warehouse, folder, { mapping });
      assert.deepEqual((await stored(warehouse)).slice(2, 6), [987_655_120, null, 987_656_240, 0]);
      assert.deepEqual(await figures(warehouse), [[5600, null]]);
      const totals = async (by) => (await readTotals(warehouse, { by })).rows.map((row) => row.odometerDistanceM);
      assert.deepEqual(await totals([]), [5600]);

      await ingestDirectly(warehouse, writeLake({ [`${first}/b.txt`]: drive('v2', 0, 10) }, folder), { mapping });
      assert.deepEqual(
        [await totals([]), await totals(['vehicle']), await totals(['label'])],
        [[null], [5600, null], [null]],
      );
    });

    it('decide an instant last: before folding, after it, and when the winner is withdrawn', async () => {
      const warehouse = await newWarehouse(engine);
      const lake = await openLake(
        writeLake({
          [`${first}/period.txt`]: [period('p', 0, 60)],
          [`${first}/a.csv`]: csv(readings(200, 0.57)) + csv(readings(300, 0.58)).replace(/.*\n/, ''),
          [`${second}/b.csv`]: csv(readings(100, 0.56)),
        }),
      );
      await loadLake(warehouse, lake, { mapping });
      assert.equal((await stored(warehouse))[0], 100_000);
      await aggregate(warehouse);
      assert.deepEqual([(await stored(warehouse))[0], await figures(warehouse)], [100_000, [[5600, null]]]);
      await withdrawPaths(warehouse, lake, [`${second}/b.csv`]);
      await aggregate(warehouse);
      assert.deepEqual([(await stored(warehouse))[0], await figures(warehouse)], [200_000, [[5700, null]]]);
    });

    it('follow a changed mapping, and pass through pieces', async () => {
      const folder = writeLake({
        [`${first}/period.txt`]: [period('p', 0, 60)],
        [`${first}/a.csv`]: csv(readings(100, 0.56)),
      });
      const [whole, warehouse] = [await newWarehouse(engine), await newWarehouse(engine)];
      await ingestDirectly(whole, folder, { mapping });
      await ingestDirectly(warehouse, folder, { mapping: mappingIn('mi') });
      assert.equal((await figures(warehouse))[0][1], 'odometer_disagrees');

      await loadLake(warehouse, await openLake(folder), { mapping });
      await foldChanges(warehouse);
      const cut = await asCut(warehouse, PERIOD);
      await stagePiece(warehouse, cut, [0, 1000], {});
      await joinPieces(warehouse, cut, [0, 1000], {});
      assert.deepEqual(await publicTables(warehouse), await publicTables(whole));

      await ingestDirectly(warehouse, folder, {
        mapping: { ...mapping, files: [{ match: '**/*.csv', holds: 'positions' }] },
      });
      assert.deepEqual(await figures(warehouse), [[null, null]]);
    });
  });
}
