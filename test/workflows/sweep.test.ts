import assert from 'node:assert/strict';
import { DAY_MS } from '../../activities/time';
import { FleetmeterError } from '../../index';
import { drive, jsonLines, writeLake } from '../support/lakes';
import { daysAgo, filesAt, pathOf } from '../support/nights';
import { newWarehouse } from '../support/warehouses';
import { testWorker } from '../support/workflows';

const DAYS = Array.from({ length: 60 }, (_, n) => daysAgo(n + 10));

/** The second night, which sweeps a third of the days. Gives the files that it loaded, and the activities that it ran. */
async function secondNight(files, wrap = () => ({})) {
  const lake = writeLake({ ...filesAt([Date.now() - DAY_MS, ...DAYS]), ...files });
  const warehouse = await newWarehouse('sqlite');
  const worker = await testWorker(lake, warehouse, wrap);
  await (await worker.start({}, 'nightly')).result();
  const handle = await worker.start({}, 'nightly');
  const result = await handle.result();
  const { events } = await handle.fetchHistory();
  const steps = events.flatMap((event) => event.activityTaskScheduledEventAttributes?.activityType.name ?? []);
  const count = (name) => steps.filter((step) => step === name).length;
  const loaded = await warehouse.db('source_files').orderBy('path').pluck('path');
  return { result, loaded, sweeps: count('sweepHours'), listings: count('listHours') };
}

describe("a night's sweep", () => {
  it('is one step, and finds what a step for each range finds', async () => {
    const one = await secondNight({});
    assert.deepEqual([one.sweeps, one.listings], [1, 1]);
    assert.deepEqual(one.result.otherHours, { hours: 20, files: { loaded: 20, unchanged: 0, failed: 0 } });

    const many = await secondNight({}, () => ({ sweepHours: () => Promise.reject(new FleetmeterError('Not now.')) }));
    assert.ok(many.listings > 10);
    assert.deepEqual(
      [many.loaded, many.result.otherHours, many.result.files],
      [one.loaded, one.result.otherHours, one.result.files],
    );
  });

  it('leaves a range with much to load to steps of its own, and counts each file once', async () => {
    // By its name and size, this passes for 200,000 events. One of any six days in a row is in the first turn.
    const heavy = jsonLines(drive('a', 0, 1)).padEnd(3_100_000);
    const day = DAYS.find((timeMs) => Math.floor(timeMs / DAY_MS) % 6 === 0);
    const { result, loaded, sweeps, listings } = await secondNight({ [pathOf(day + 3_600_000, 'heavy.gz')]: heavy });
    assert.deepEqual([sweeps, listings], [1, 2]);
    assert.deepEqual(result.otherHours, { hours: 21, files: { loaded: 21, unchanged: 0, failed: 0 } });
    assert.equal(loaded.length, 22);
  });
});
