import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOCK_TIMEOUT_S } from '../../activities/warehouse/engines/engine';
import { afterTest } from '../support/after-test';
import { exits, ingestArgs, run, startCommand } from '../support/command';
import { holdLedgerEntry, holdLock, takeLock } from '../support/hold';
import { drive, hourFolder, hourlyLake, period, writeLake } from '../support/lakes';
import { startDatabaseServer } from '../support/servers/database-server';
import { ENGINES, newDatabaseUrl } from '../support/servers/shared-servers';
import { cleanTables, connect, ingestDirectly, newWarehouse, publicTables } from '../support/warehouses';

const SECOND_FILE = `${hourFolder(1)}/events.txt`;

describe('a run that meets trouble in the database', () => {
  let lake;
  before(() => (lake = hourlyLake(3)));

  async function assertClean(command, url) {
    assert.deepEqual((await exits(command)).json.files, { loaded: 3, unchanged: 0, failed: 0 });
    assert.deepEqual(await publicTables(url), await cleanTables(lake));
  }

  for (const how of ['graceful', 'kill']) {
    it(`rides out a restart (${how}) with rows written and not committed @long`, async () => {
      const server = await startDatabaseServer('mysql');
      afterTest(() => server.stop());
      const url = await server.createDatabase();
      const held = await holdLedgerEntry(await connect(url), SECOND_FILE);
      const command = startCommand(ingestArgs(lake, url, '--json'));
      await held.reached();
      await server.restart(how, () => command.prints(/Trying again after: Cannot reach the database/));
      await assertClean(command, url);
    });
  }

  it('begins again when it is the victim of a deadlock', async () => {
    const warehouse = await newWarehouse('mysql');
    const held = await holdLedgerEntry(warehouse, SECOND_FILE);
    // MySQL rolls back the transaction that has written less.
    await held.transaction('fm_locks').insert(Array.from({ length: 2000 }, (_, n) => ({ name: `weight ${n}` })));
    const command = startCommand(ingestArgs(lake, warehouse.url, '--json'));
    await held.reached();
    // The run holds this lock and waits for the ledger entry: only a deadlock's end lets this return.
    await takeLock(held.transaction, 'hour 2019-06-01T13');
    await held.release();
    await assertClean(command, warehouse.url);
  });

  it("waits out a lock that is held past the session's time-out @long", async () => {
    const warehouse = await newWarehouse('mysql');
    const held = await holdLedgerEntry(warehouse, SECOND_FILE);
    const command = startCommand(ingestArgs(lake, warehouse.url, '--json'));
    await held.reached();
    await sleep((LOCK_TIMEOUT_S + 1) * 1000);
    await held.release();
    await assertClean(command, warehouse.url);
  });

  it('shares the hours with a second command that wants them at the same moment @long', async () => {
    const warehouse = await newWarehouse('mysql');
    const held = await holdLock(warehouse, 'hour 2019-06-01T13');
    const commands = [1, 2].map(() => startCommand(ingestArgs(lake, warehouse.url, '--json')));
    await held.reached(2);
    await held.release();
    const [first, second] = await Promise.all(commands.map(async (command) => (await exits(command)).json));
    assert.equal(first.files.loaded + second.files.loaded, 3);
    assert.deepEqual([first.periods.length, first.periods], [3, second.periods]);
    assert.deepEqual(await publicTables(warehouse), await cleanTables(lake));
  });
});

for (const engine of ENGINES) {
  describe(`a warehouse on ${engine} that is in use`, () => {
    it('takes two commands at once, from empty @long', async () => {
      const lake = hourlyLake(30);
      const url = await newDatabaseUrl(engine);
      await Promise.all([run(ingestArgs(lake, url)), run(ingestArgs(lake, url, '--force'))]);
      assert.deepEqual(await publicTables(url), await cleanTables(lake));
    });

    it('shows analysts the old distances of a period or the new, and never a part of either', async () => {
      const fleet = (size) => ({
        [SECOND_FILE]: [
          period('p1', 0, 10),
          ...Array.from({ length: size }, (_, n) => drive(`v${n}`, 0, size === 600 ? 1 : 2)).flat(),
        ],
      });
      const lake = writeLake(fleet(600));
      const analyst = await newWarehouse(engine);
      await ingestDirectly(analyst, lake);
      const look = async () =>
        JSON.stringify(
          await analyst
            .db({ p: 'period_distances' })
            .leftJoin({ v: 'vehicle_period_distances' }, 'v.period_id', 'p.period_id')
            .groupBy('p.vehicles')
            .select('p.vehicles')
            .count({ found: 'v.vehicle_id' })
            .min({ fixes: 'v.fixes' }),
        );
      const seen = new Set([await look()]);
      const command = startCommand(ingestArgs(writeLake(fleet(1100), lake), analyst.url));
      while (!command.ended) seen.add(await sleep(1).then(look));
      await exits(command);
      assert.deepEqual(
        [...seen.add(await look())],
        ['[{"vehicles":600,"found":600,"fixes":2}]', '[{"vehicles":1100,"found":1100,"fixes":3}]'],
      );
    });
  });
}
