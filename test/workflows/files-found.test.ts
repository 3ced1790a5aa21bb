import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { recordRunStart } from '../../activities/warehouse';
import { hourlyLake } from '../support/lakes';
import { newWarehouse } from '../support/warehouses';
import { testWorker } from '../support/workflows';

const OWN = { from: '2019-06-01T14', to: '2019-06-01T16' };
const OTHERS = [{ from: '2019-06-01T12', to: '2019-06-01T13' }];
const storedCounts = (warehouse) => warehouse.db('fm_runs').first('files_found', 'files_loaded');

describe("the files found in a run's own range", () => {
  it('leave out those that it loads from other hours', async () => {
    const warehouse = await newWarehouse('sqlite');
    const worker = await testWorker(hourlyLake(5), warehouse, (real) => ({
      beginRun: (input) => real.beginRun({ ...input, others: OTHERS }),
    }));
    await worker.execute(OWN);
    assert.deepEqual(await storedCounts(warehouse), { files_found: 3, files_loaded: 5 });
  });

  it('are counted on from the state that a run of format 2 carried into a new history', async () => {
    const warehouse = await newWarehouse('sqlite');
    const { client, taskQueue } = await testWorker(hourlyLake(5), warehouse);
    const runId = randomUUID();
    await recordRunStart(warehouse, { runId, workflowId: runId, range: OWN, others: OTHERS, nightMs: null });
    // Its own range had two files to load, an unchanged one and a withdrawn one. One of the other hours is still to do.
    const progress = {
      ...{ phase: 'loading', range: OWN, hours: { done: 3, total: 3 }, periods: { done: 0, total: 0 } },
      ...{ files: { loaded: 3, unchanged: 1, failed: 0 }, withdrawn: 1, events: { read: 0, rejected: 0 } },
      otherHours: { hours: 1, files: { loaded: 1, unchanged: 0, failed: 0 } },
      ...{ failures: [], failedSteps: [], strays: { count: 0, examples: [] }, seconds: { load: 0, aggregate: 0 } },
    };
    const rest = { from: '2019-06-01T13', to: '2019-06-01T13' };
    const state = { runId, rejectLimit: null, progress, rest, cursor: 0, others: OTHERS, othersBegun: 1 };
    await client.workflow.execute('ingest', { taskQueue, workflowId: runId, args: [OWN, state] });
    assert.deepEqual(await storedCounts(warehouse), { files_found: 4, files_loaded: 4 });
  });
});
