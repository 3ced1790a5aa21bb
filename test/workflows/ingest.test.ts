import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApplicationFailure, Context } from '@temporalio/activity';
import { FleetmeterError, openLake } from '../../index';
import { until } from '../support/command';
import { drive, hourFolder, hourlyLake, writeLake } from '../support/lakes';
import { cleanTables, newWarehouse, publicTables } from '../support/warehouses';
import { eachPeriodAlone, historiesOf, testWorker } from '../support/workflows';

const attempt = () => Context.current().info.attempt;

/** A lake on which reading these hours throws `error`. */
async function failingLake(folder, hours, error, reads = []) {
  const lake = await openLake(folder);
  const read = (path) => {
    reads.push(path);
    if (hours.some((hour) => path.startsWith(hourFolder(hour)))) throw error;
    return lake.read(path);
  };
  return { ...lake, read };
}

describe('the ingest workflow', () => {
  it('doubles nothing when an activity fails twice, once before and once after its commit', async () => {
    const lake = writeLake({ [`${hourFolder(0)}/bad.txt`]: 'not json\n' }, hourlyLake(2));
    const warehouse = await newWarehouse('mysql');
    const attempts = [];
    const flaky = (activity) => async (input) => {
      attempts.push(attempt());
      if (attempt() === 1) throw new Error('before');
      const result = await activity(input);
      if (attempt() === 2) throw new Error('after');
      return result;
    };
    const worker = await testWorker(lake, warehouse, (real) => ({
      loadHours: flaky(real.loadHours),
      materialisePeriod: flaky(real.materialisePeriod),
    }));
    const result = await worker.execute({ from: '2019-06-01', force: true });
    assert.deepEqual(attempts.toSorted(), [1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3]);
    assert.deepEqual(result.files, { loaded: 3, unchanged: 0, failed: 0 });
    assert.deepEqual(result.events, { read: 25, rejected: 1 });
    assert.deepEqual(await publicTables(warehouse), await cleanTables(lake));
  });

  it('fails at once, with the cause, where no retry can help, and still does the other hours', async () => {
    const warehouse = await newWarehouse('mysql');
    const reads = [];
    const lake = await failingLake(hourlyLake(3), [1], new FleetmeterError('Access was denied.'), reads);
    await assert.rejects((await testWorker(lake, warehouse)).execute(), ({ cause }) => {
      assert.equal(cause.message, 'Access was denied. (In hour 2019-06-01T13.)');
      assert.deepEqual(cause.details[0].hours, { done: 2, total: 3 });
      return true;
    });
    assert.equal(reads.length, 3);
    assert.deepEqual(await warehouse.db('period_distances').orderBy('start').pluck('period_id'), ['p0', 'p2']);
    assert.deepEqual(await warehouse.db('fm_runs').pluck('outcome'), ['failed']);
  });

  it('gives up after ten attempts at a passing fault that does not pass @long', async () => {
    const attempts = [];
    const worker = await testWorker(hourlyLake(1), await newWarehouse('sqlite'), () => ({
      async loadHours() {
        attempts.push(attempt());
        throw ApplicationFailure.create({ message: 'Still down.', nextRetryDelay: 1 });
      },
    }));
    await assert.rejects(worker.execute(), ({ cause }) => cause.message.startsWith('Still down.'));
    assert.deepEqual(attempts, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  });

  it('stops taking on hours when all of them fail', async () => {
    const reads = [];
    const lake = await failingLake(hourlyLake(40), [...Array(40).keys()], new FleetmeterError('No.'), reads);
    await assert.rejects((await testWorker(lake, await newWarehouse('sqlite'))).execute());
    assert.ok(reads.length >= 3 && reads.length <= 6, `${reads.length} hours were tried`);
  });

  it('works on as many hours at once as it is told, and says how far it is', async () => {
    const waiting = [];
    let open = false;
    const worker = await testWorker(hourlyLake(7), await newWarehouse('mysql'), (real) => ({
      async loadHours(input) {
        if (!open && input.partitions[0].hour > '2019-06-01T13') await new Promise((resume) => waiting.push(resume));
        return real.loadHours(input);
      },
    }));
    const handle = await worker.start({ from: '2019-06-01', concurrency: 3 });
    await until(() => waiting.length === 3, 'three hours to be under way');
    await sleep(300);
    const progress = await handle.query('progress');
    assert.deepEqual([waiting.length, progress.phase, progress.hours], [3, 'loading', { done: 2, total: 7 }]);
    open = true;
    for (const resume of waiting) resume();
    assert.deepEqual((await handle.result()).periods, { done: 7, total: 7 });
  });

  it('continues as new over many hours and periods, with small histories and a small result @long', async () => {
    const warehouse = await newWarehouse('sqlite');
    const worker = await testWorker(hourlyLake(620), warehouse, eachPeriodAlone);
    const handle = await worker.start({ from: '2000-01-01', concurrency: 8 });
    const result = await handle.result();
    assert.deepEqual(
      [result.hours, result.periods, result.files.loaded],
      [{ done: 620, total: 620 }, { done: 620, total: 620 }, 620],
    );
    assert.equal(result.answer.overall.periods, 620);
    assert.ok(JSON.stringify(result).length < 3000);
    const lengths = (await historiesOf(worker.client, handle)).map((history) => history.events.length);
    assert.ok(lengths.length >= 3 && Math.max(...lengths) < 4096, `Histories of ${lengths} events`);
  });

  it('loads a long range several hours to an activity, and still names the one hour that fails @long', async () => {
    const lake = await failingLake(hourlyLake(100, { periods: false }), [41], new FleetmeterError('No.'));
    const sizes = [];
    const worker = await testWorker(lake, await newWarehouse('sqlite'), (real) => ({
      loadHours: (input) => (sizes.push(input.partitions.length), real.loadHours(input)),
    }));
    await assert.rejects(worker.execute({ from: '2019-06-01', concurrency: 1 }), ({ cause }) => {
      assert.equal(cause.message, 'No. (In hour 2019-06-03T05.)');
      assert.deepEqual([cause.details[0].hours.done, cause.details[0].files.loaded], [99, 99]);
      return true;
    });
    assert.deepEqual(sizes, [...Array(11).fill(4), ...Array(4).fill(1), ...Array(14).fill(4)]);
  });

  it('spends no activity on hours that do not exist', async () => {
    const worker = await testWorker(hourlyLake(1), await newWarehouse('sqlite'));
    const handle = await worker.start({ from: '2000-01-01', to: '2030-01-01' });
    await handle.result();
    const scheduled = (await handle.fetchHistory()).events.flatMap(
      (event) => event.activityTaskScheduledEventAttributes ?? [],
    );
    assert.deepEqual(
      scheduled.map(({ activityType }) => activityType.name),
      ['beginRun', 'listHours', 'loadHours', 'listStalePeriods', 'materialisePeriod', 'finishRun'],
    );
  });

  it('fails on input that makes no sense, as typed into the Web UI', async () => {
    const worker = await testWorker(hourlyLake(1), await newWarehouse('sqlite'));
    for (const [input, reason] of [
      [null, /needs a first day/],
      [{ form: '2019-06-01' }, /needs a first day/],
      [{ from: '2019-02-30' }, /not in the calendar/],
      [{ from: '2019-06-01', to: 20190602 }, /not a day or an hour/],
      [{ from: '2019-06-01', maxRejected: 'few' }, /not a count or a percentage/],
    ]) {
      await assert.rejects(worker.execute(input), ({ cause }) => reason.test(cause.message));
    }
  });

  it('keeps the newer content when an attempt that timed out goes on writing beside its retry @long', async () => {
    const path = `${hourFolder(0)}/events.txt`;
    const folder = hourlyLake(1);
    const lake = await openLake(folder);
    const warehouse = await newWarehouse('mysql');
    let retrying = false;
    let zombie;
    // The first attempt has read the old content, and holds the hour, when it stops heartbeating.
    async function* read(file) {
      const first = attempt() === 1;
      yield* lake.read(file);
      if (!first) return;
      writeLake({ [path]: drive('v2', 0, 4) }, folder);
      await until(() => retrying, 'the retry');
      await sleep(500);
    }
    const worker = await testWorker({ ...lake, read }, warehouse, (real) => ({
      loadHours(input) {
        if (attempt() > 1) retrying = true;
        else {
          // As if cut off from Temporal: it neither reports nor learns that it has timed out.
          const deaf = {
            heartbeat() {},
            cancellationSignal: new AbortController().signal,
            cancelled: new Promise(() => {}),
          };
          for (const [name, value] of Object.entries(deaf)) Object.defineProperty(Context.current(), name, { value });
          return (zombie = real.loadHours(input));
        }
        return real.loadHours(input);
      },
    }));
    await worker.execute();
    assert.equal((await zombie).events.read, 12, 'the first attempt did commit');
    assert.deepEqual(await publicTables(warehouse), await cleanTables(folder));
  });
});
