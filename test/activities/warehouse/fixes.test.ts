import assert from 'node:assert/strict';
import fc from 'fast-check';
import { columnsOf, fixesOfRows } from '../../../activities/fixes';
import { isFault } from '../../../activities/warehouse/database-error';
import { readTracks } from '../../../activities/warehouse/queries/read-tracks';
import { fromSqlTime } from '../../../activities/warehouse/sql-time';
import { afterTest } from '../../support/after-test';
import { until } from '../../support/command';
import { startDatabaseServer } from '../../support/servers/database-server';
import { WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { connect, newWarehouse } from '../../support/warehouses';

const fixesOf = (numbers) => fixesOfRows(numbers, ['vehicle', 'atMs', 'batch', 'lagMs', 'lat', 'lng']);

const [FIRST_MS, LAST_MS] = [Date.parse('1000-01-01T00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];
const short = fc.integer({ min: -1.8e9, max: 1.8e9 }).map((scaled) => scaled / 1e7);
const long = fc.double({ min: -180, max: 180, noNaN: true }).map((value) => value + 0);
const time = fc.oneof(fc.integer({ min: FIRST_MS, max: LAST_MS }), fc.integer({ min: -2e8, max: 2e8 }));
const key = fc.integer({ min: 1, max: 2 ** 31 - 1 });
const rowsWith = (coordinate) =>
  fc.uniqueArray(
    fc.tuple(
      fc.constantFrom(1, 77, 2 ** 31 - 1),
      time,
      key,
      fc.integer({ min: -2e14, max: 2e14 }),
      coordinate,
      coordinate,
    ),
    {
      selector: (row) => row[1],
      minLength: 1,
      maxLength: 60,
    },
  );

for (const name of WAREHOUSE_ENGINES) {
  describe(`the fixes on ${name}`, () => {
    it('come back to the last bit, whatever their times and coordinates', async () => {
      const warehouse = await newWarehouse(name);
      const { db, engine } = warehouse;
      const property = fc.asyncProperty(fc.oneof(rowsWith(short), rowsWith(fc.oneof(short, long))), async (rows) => {
        rows.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
        await db('fm_fixes').delete();
        await engine.insertFixes(db, fixesOf(rows.flat()));
        const stored = await db('fm_fixes')
          .select(columnsOf(fixesOf([])).map(({ name }) => name))
          .orderBy(['vehicle_key', 'gps_time']);
        assert.deepEqual(
          stored.map((row) => Object.values({ ...row, gps_time: fromSqlTime(row.gps_time) })),
          rows,
        );

        const read = [];
        for await (const [vehicle, track] of readTracks(warehouse, [1, 77, 2 ** 31 - 1], {
          startMs: FIRST_MS,
          finishMs: LAST_MS,
        })) {
          read.push(...Array.from(track.atMs, (atMs, n) => [vehicle, atMs, track.lat[n], track.lng[n]]));
        }
        assert.deepEqual(
          read,
          rows.map(([vehicle, atMs, , , lat, lng]) => [vehicle, atMs, lat, lng]),
        );
      });
      await fc.assert(property, { seed: 61, numRuns: 100 });
    });
  });
}

for (const name of ['mysql', 'mariadb']) {
  for (const localInfile of [0, 1]) {
    describe(`the fixes on ${name} with local_infile=${localInfile}`, () => {
      it('take the fastest way allowed, on which no row is dropped in silence', async () => {
        const server = await startDatabaseServer(name, { args: [`--local-infile=${localInfile}`] });
        afterTest(() => server.stop());
        const { db, engine } = await connect(await server.createDatabase());
        const rows = fixesOf([1, 1001, 2, -3, -0.5, 1 / 3]);
        const insertSelects = async () =>
          Number((await db.raw("show global status like 'Com_insert_select'"))[0][0].Value);
        const before = await insertSelects();
        await engine.insertFixes(db, rows);
        assert.deepEqual(Object.values(await db('fm_fixes').first()), [
          1,
          '1970-01-01 00:00:01.001',
          2,
          -3,
          -0.5,
          1 / 3,
          0,
          '',
          null,
        ]);
        assert.equal((await insertSelects()) - before, 1 - localInfile);
        await assert.rejects(engine.insertFixes(db, rows), localInfile ? /took 0 of 1 fixes/ : /Duplicate entry/);

        // More than one statement through JSON can hold.
        const label = Array.from({ length: 1500 }, (_, n) => ['', ' a ', '"|\\\'?",', '🚌', '語'.repeat(255)][n % 5]);
        await engine.insertFixes(db, { ...fixesOf(label.flatMap((_, n) => [2, n, 2, 0, 52, 13])), label });
        assert.deepEqual(await db('fm_fixes').where('vehicle_key', 2).orderBy('gps_time').pluck('label'), label);
      });
    });
  }
}

for (const name of ['mysql', 'mariadb']) {
  describe(`numbers that are read from ${name} as they arrive`, () => {
    it('come whole, however many they are', async () => {
      const { db, engine } = await newWarehouse(name);
      const sql =
        'with recursive r (n) as (select 0 union all select n + 1 from r where n < 900) select n, n / 2e0, -n from r';
      assert.deepEqual(
        [...(await engine.selectNumbers(db, `${sql} order by n`, []))],
        Array.from({ length: 901 }, (_, n) => [n, n / 2, 0 - n]).flat(),
      );
      assert.equal((await engine.selectNumbers(db, `${sql} where n < ?`, [0])).length, 0);
    });

    it('are an error, and never the first few, if the statement or the connection fails on the way', async () => {
      const { db, engine } = await newWarehouse(name);
      await assert.rejects(engine.selectNumbers(db, 'select 1 from nowhere', []), /nowhere/);
      await assert.rejects(engine.selectNumbers(db, 'select 1 union all select pow(10, ?)', [999]), /out of range/);

      const slow = 'select 1 union all select sleep(100)';
      const reading = assert.rejects(engine.selectNumbers(db, slow, []), (error) => isFault(error, 'unreachable'));
      const { id } = await until(
        () =>
          db('information_schema.processlist')
            .where({ info: slow, db: db.raw('database()') })
            .first('id as id'),
        'the statement to run',
      );
      await db.raw(`kill connection ${id}`);
      await reading;
      assert.deepEqual([...(await engine.selectNumbers(db, 'select 7', []))], [7]);
    });
  });
}
