import assert from 'node:assert/strict';
import { surveyShift } from '../../../activities/distance';
import { measurePeriod } from '../../../activities/measuring';
import { foldChanges, isTrackLonger } from '../../../activities/warehouse/aggregating';
import { readShifts } from '../../../activities/warehouse/queries';
import { loadLake, openLake, readVehicleDistances } from '../../../index';
import { hourFolder, NOON_MS, period, writeLake } from '../../support/lakes';
import { asCsv, CSV_MAPPING, longTrack } from '../../support/long-track';
import { ENGINES } from '../../support/servers/shared-servers';
import { newWarehouse } from '../../support/warehouses';

const PERIOD = { organizationId: 'org', periodId: 'long' };

for (const engine of ENGINES) {
  describe(`a period with a long track, on ${engine}`, () => {
    it('is refused past the limit, and within it has the figures that explain finds', async () => {
      const track = longTrack(215_000);
      // A second server repeats a stretch across the first cut, 80 m to the north.
      const twin = { ...track, lat: track.lat.map((lat) => lat + 80 / 111_000) };
      const lake = writeLake({
        [`${hourFolder(0)}/bus.csv`]: asCsv(track, 'bus'),
        [`${hourFolder(0)}/twin.csv`]: asCsv(twin, 'bus', 79_000, 101_000),
        [`${hourFolder(0)}/periods.txt`]: [period('long', 0, 3500.001)],
      });
      const warehouse = await newWarehouse(engine);
      await loadLake(warehouse, await openLake(lake), { mapping: CSV_MAPPING });
      await foldChanges(warehouse);
      await assert.rejects(measurePeriod(warehouse, PERIOD, { mostShiftFixes: 210_000 }), {
        message: /^The period long of org has more than 210,000 fixes of the vehicle bus, which is the limit/,
        retryable: false,
      });
      // The twin's rows are no further fixes.
      assert.equal(await measurePeriod(warehouse, PERIOD, { mostShiftFixes: 210_001 }), true);

      const [stored] = await readVehicleDistances(warehouse);
      const span = { startMs: NOON_MS, finishMs: NOON_MS + 210_000_060 };
      const { value } = await readShifts(warehouse, { ...PERIOD, period: span }).next();
      const { measurement, labels } = surveyShift(value.shift);
      for (const [key, wanted] of Object.entries(measurement)) assert.equal(stored[key], wanted, key);
      assert.equal(stored.fixes, 210_001);
      assert.ok(Math.abs(stored.distanceM / 1_680_000 - 1) < 0.005, `${stored.distanceM}`);
      assert.ok(Math.abs(stored.borderDistanceM - 10) < 0.1);
      assert.deepEqual(
        await warehouse.db('vehicle_label_distances').orderBy('label').pluck('distance_m'),
        labels.map(({ distanceM }) => distanceM),
      );
      assert.deepEqual(await warehouse.db('fm_shared_instants').pluck('positions'), [22_000]);

      // A late step of the count must not read the track from its start.
      if (warehouse.engine.name !== 'mysql') return;
      await warehouse.db.transaction(async (db) => {
        const rowsRead = async () => Number((await db.raw("show session status like 'Handler_read_next'"))[0][0].Value);
        const before = await rowsRead();
        const late = { startMs: NOON_MS + 150_000_000, finishMs: span.finishMs };
        const [key] = await db('fm_vehicles').pluck('id');
        assert.equal(await isTrackLonger({ db, engine: warehouse.engine }, key, late, 1000), true);
        assert.ok((await rowsRead()) - before < 2000);
      });
    });
  });
}
