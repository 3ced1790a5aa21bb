import assert from 'node:assert/strict';
import { createWarehouse, migrate, parseDatabaseUrl } from '../../../activities/warehouse';
import { MIGRATIONS } from '../../../activities/warehouse/migrations/list';
import { afterTest } from '../../support/after-test';
import { newDatabaseUrl, WAREHOUSE_ENGINES } from '../../support/servers/shared-servers';
import { connect } from '../../support/warehouses';

const PIECES = 6;

/** The real migrations, and then one that leaves a row for each of its pieces. */
const withPieces = (beforePiece = (done) => void done) =>
  new Map(MIGRATIONS).set('999-pieces', async ({ db }) => {
    const { length: done } = await db('fm_locks').whereRaw("name like 'piece %'");
    if (done === PIECES) return undefined;
    beforePiece(done);
    await db('fm_locks').insert({ name: `piece ${done}` });
    return { done: done + 1, total: PIECES };
  });

async function unmigrated(url) {
  const warehouse = await createWarehouse(parseDatabaseUrl(url), 'write');
  afterTest(() => warehouse.close());
  return warehouse;
}

for (const engine of WAREHOUSE_ENGINES) {
  describe(`migrating on ${engine}`, () => {
    it('keeps the pieces that were done when it is stopped, and several processes go on from there', async () => {
      const url = await newDatabaseUrl(engine);
      const [first, ...others] = await Promise.all([1, 2, 3].map(() => unmigrated(url)));
      const notices = [];
      const stopping = withPieces((done) => assert.ok(done < 2, 'stopped'));
      await assert.rejects(migrate(first, { onNotice: (line) => notices.push(line) }, stopping), /stopped/);
      assert.match(notices[0], /^Upgrading .*: 16%/);
      const recorded = () => first.db('fm_migrations').where('name', '999-pieces');
      assert.deepEqual(await recorded(), []);

      const done = [];
      const going = withPieces((piece) => void done.push(piece));
      await Promise.all(others.map((warehouse) => migrate(warehouse, {}, going)));
      assert.deepEqual([...new Set(done)], [2, 3, 4, 5]);
      assert.equal((await recorded()).length, 1);
    });

    it('makes a view anew that is gone or of an older version, and says so', async () => {
      const warehouse = await connect(await newDatabaseUrl(engine));
      const { db } = warehouse;
      await db.schema.dropView('failed_files');
      await db('fm_settings').insert({ name: 'view vehicles', value: '0' }).onConflict('name').merge();
      const notices = [];
      for (let run = 0; run < 2; run++) await migrate(warehouse, { onNotice: (line) => notices.push(line) });
      assert.deepEqual(notices, ['Made these views anew: vehicles, failed_files.']);
      assert.deepEqual(await db('failed_files'), []);
    });
  });
}
