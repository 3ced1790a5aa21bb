import assert from 'node:assert/strict';
import { openLake } from '../../activities/lake/open-lake';
import { loadLake } from '../../activities/library/load-lake';
import { foldChanges } from '../../activities/warehouse/aggregating/fold-changes';
import { cutPeriod, joinPieces, stagePiece } from '../../activities/measuring';
import { run, startCommand } from '../support/command';
import { deletePeriod, hourFolder, largeLake, writeLake } from '../support/lakes';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { cleanTables, ingestDirectly, newWarehouse, publicTables, using } from '../support/warehouses';
import { temporalClient } from '../support/workflows';

describe('a large hour and a large period', () => {
  it('are shared in pieces by two workers, and give the tables of one', async () => {
    const lake = largeLake();
    const url = await newDatabaseUrl('mysql');
    const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address, FLEETMETER_SOURCE: lake, DATABASE_URL: url };
    await Promise.all([1, 2].map(() => startCommand(['worker', '--concurrency', '1'], { env }).prints(/Worker ready/)));
    const { json } = await run(['start-workflow', '--from', '2019-06-01', '--no-worker', '--json'], { env });
    assert.deepEqual([json.hours, json.files.loaded, json.periods_measured], [1, 7, 1]);

    const { events } = await (await temporalClient()).workflow.getHandle(json.workflow_id).fetchHistory();
    const steps = events.flatMap(({ activityTaskStartedEventAttributes: started }) => {
      const scheduled = started && events[Number(started.scheduledEventId) - 1];
      return started
        ? { summary: Buffer.from(scheduled.userMetadata.summary.data).toString(), worker: started.identity }
        : [];
    });
    for (const piece of [/piece \d of \d/, /Measure \d\/\d/]) {
      const workers = steps.filter(({ summary }) => piece.test(summary)).map(({ worker }) => worker);
      assert.equal(new Set(workers).size, 2, `${piece} on ${workers}`);
    }
    const except = ['vehicle_locations'];
    assert.deepEqual(await publicTables(url, { except }), await cleanTables(lake, { except }));
    assert.deepEqual(await using(url, ({ db }) => db('fm_period_pieces')), []);
  });

  it('never let the pieces of an earlier look replace a later one @long', async () => {
    const lake = largeLake();
    const warehouse = await newWarehouse('sqlite');
    await loadLake(warehouse, await openLake(lake));
    await foldChanges(warehouse);
    const { period, bounds } = await cutPeriod(warehouse, { organizationId: 'org', periodId: 'large' }, 100);
    await ingestDirectly(warehouse, writeLake({ [`${hourFolder(1)}/shorter.txt`]: [deletePeriod('large', 0)] }, lake));
    for (let n = 1; n < bounds.length; n++) await stagePiece(warehouse, period, [bounds[n - 1], bounds[n]], {});
    assert.equal(await joinPieces(warehouse, period, bounds, {}), false);
    assert.deepEqual([await warehouse.db('period_distances'), await warehouse.db('fm_period_pieces')], [[], []]);
  });

  it('never store pieces that another version of the method measured @long', async () => {
    const warehouse = await newWarehouse('sqlite');
    await loadLake(warehouse, await openLake(largeLake()));
    await foldChanges(warehouse);
    const { period, bounds } = await cutPeriod(warehouse, { organizationId: 'org', periodId: 'large' }, 100);
    for (let n = 1; n < bounds.length; n++) await stagePiece(warehouse, period, [bounds[n - 1], bounds[n]], {});
    // As format 2 left a piece, with figures that would show.
    await warehouse.db('fm_period_pieces').where('first_key', 0).update({ method_version: null, vehicles: '[]' });
    assert.equal(await joinPieces(warehouse, period, bounds, {}), true);
    assert.deepEqual(await warehouse.db('period_distances').pluck('vehicles'), [90]);
  });
});
