import assert from 'node:assert/strict';
import { FleetmeterError, loadLake, openLake } from '../../index';
import { drive, hourFolder, largeLake, period, writeLake } from '../support/lakes';
import { cleanTables, newWarehouse, publicTables } from '../support/warehouses';
import { testWorker } from '../support/workflows';

const periods = (count, from = 0) =>
  Array.from({ length: count }, (_, n) => period(`p${n}`, from + n / 2, from + n / 2 + 2));

/** A worker that notes each activity that measures, and fails as `fails` says. */
async function watched(lake, warehouse, fails = () => false) {
  const calls = { materialiseSmallPeriods: [], materialisePeriod: [] };
  const worker = await testWorker(lake, warehouse, (real) =>
    Object.fromEntries(
      Object.keys(calls).map((name) => [
        name,
        (input) => {
          calls[name].push(input.periodId ?? input.periods.length);
          return fails(name, input) ? Promise.reject(new FleetmeterError('Not this one.')) : real[name](input);
        },
      ]),
    ),
  );
  return { calls, worker };
}

describe('many periods', () => {
  it('share a few activities, over more than a page', async () => {
    const lake = writeLake({
      [`${hourFolder(0)}/all.txt`]: [...periods(1100), ...drive('a', 0, 560), ...drive('b', 100, 200)],
    });
    const warehouse = await newWarehouse('mysql');
    const { calls, worker } = await watched(lake, warehouse);
    assert.deepEqual((await worker.execute()).periods, { done: 1100, total: 1100 });
    assert.deepEqual(calls, { materialiseSmallPeriods: [250, 250, 250, 250, 50, 50], materialisePeriod: [] });
    assert.deepEqual(await publicTables(warehouse), await cleanTables(lake));
  });

  it('are measured one by one where a shared activity fails, over more than a page', async () => {
    const lake = writeLake({ [`${hourFolder(0)}/all.txt`]: [...periods(230), ...drive('a', 0, 120)] });
    const warehouse = await newWarehouse('sqlite');
    const { calls, worker } = await watched(lake, warehouse, (name) => name === 'materialiseSmallPeriods');
    assert.deepEqual((await worker.execute()).periods, { done: 230, total: 230 });
    assert.equal(new Set(calls.materialisePeriod).size, 230);
    assert.deepEqual(await publicTables(warehouse), await cleanTables(lake));
  });

  it('leave a large one to be cut into pieces @long', async () => {
    const lake = writeLake(
      { [`${hourFolder(0)}/more.txt`]: [...periods(40, 5000), ...drive('a', 5000, 5030)] },
      largeLake(),
    );
    const warehouse = await newWarehouse('sqlite');
    await loadLake(warehouse, await openLake(lake));
    const { calls, worker } = await watched(lake, warehouse);
    assert.deepEqual((await worker.execute()).periods, { done: 41, total: 41 });
    assert.deepEqual(calls, { materialiseSmallPeriods: [41], materialisePeriod: ['large', 'large'] });
  });
});
