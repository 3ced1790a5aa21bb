import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { DAY_MS, HOUR_MS } from '../../activities/time/dates';
import { hourOf } from '../../activities/time/hours';
import { run, until } from '../support/command';
import { writeLake } from '../support/lakes';
import { filesAt, fleet, pathOf } from '../support/nights';

const hours = (from, days) => Array.from({ length: days * 24 }, (_, n) => Date.parse(from) + n * HOUR_MS);

describe('schedule', () => {
  it('is created, updated, paused, triggered, resumed and deleted', async () => {
    const [old, recent] = [Date.now() - 9 * DAY_MS, Date.now() - DAY_MS];
    const { env, schedule, show, startWorker, loaded } = await fleet(filesAt([old, recent]));
    const created = await schedule('create');
    assert.match(created.stdout, /^Created .* at 02:30 UTC, looking back 3 days/);
    assert.match(created.stderr, /no worker is polling/);
    assert.match(
      (await schedule('create', '--at', '3:15', '--timezone', 'Asia/Kolkata', '--lookback-days', '2')).stdout,
      /^Updated/,
    );
    const shown = await show();
    assert.deepEqual(
      [shown.at, shown.timezone, shown.lookback_days, shown.next_runs.length],
      ['03:15', 'Asia/Kolkata', 2, 5],
    );
    for (const time of shown.next_runs) assert.match(time, /T21:45:00/);

    await schedule('pause');
    await schedule('create', '--lookback-days', '2');
    assert.deepEqual(await show().then(({ paused, next_runs }) => [paused, next_runs]), [true, []]);
    await startWorker();
    await schedule('trigger');
    await until(async () => (await show()).last_runs[0]?.outcome === 'done', 'the triggered run');
    assert.deepEqual(await loaded(), [pathOf(recent)]);
    await schedule('resume');
    assert.match((await schedule('show')).stdout, /Next runs.*done +\S+ to \S+: 1 file loaded/s);

    await schedule('delete');
    assert.match((await run(['schedule', 'show'], { env, status: 1 })).stderr, /have no schedule/);
  });

  it('takes its range from the scheduled time, and leaves no hole after an outage or a failed night @long', async () => {
    const all = hours('2019-06-01', 22).filter((_, n) => n % 12 === 1);
    const { lake, schedule, show, startWorker, night, loaded } = await fleet(filesAt(all));
    await Promise.all([schedule('create', '--lookback-days', '2'), startWorker()]);
    const covered = ({ first_hour, last_hour, outcome }) => [first_hour, last_hour, outcome];
    assert.deepEqual(covered(await night('2019-06-03')), ['2019-06-01T00', '2019-06-03T02', 'done']);
    assert.deepEqual(covered(await night('2019-06-04')), ['2019-06-02T00', '2019-06-04T02', 'done']);

    // A file that the night of the 5th would have found comes late, and then ten nights do not run.
    const late = filesAt([Date.parse('2019-06-03T01:00Z')], 'late.txt');
    const broken = pathOf(Date.parse('2019-06-06T01:00Z'));
    writeLake({ ...late, [broken]: gzipSync('{}').subarray(0, 12) }, lake);
    assert.deepEqual(covered(await night('2019-06-15')), ['2019-06-03T00', '2019-06-15T02', 'failed']);
    await until(async () => /^Cannot read 2019\/06\/06/.test((await show()).last_runs[0].detail), 'the reason');
    writeLake({ [broken]: '' }, lake);
    assert.deepEqual(covered(await night('2019-06-23')), ['2019-06-03T00', '2019-06-23T02', 'done']);
    assert.deepEqual(await loaded(), Object.keys({ ...filesAt(all), ...late }).sort());
  });

  it('starts its first night where the warehouse ends @long', async () => {
    const times = [20, 10, 1].map((days) => Date.now() - days * DAY_MS);
    const { env, schedule, startWorker, nightsEnded, loaded } = await fleet(filesAt(times));
    await run(['start-workflow', '--from', hourOf(times[0]), '--to', hourOf(times[0])], { env });
    await Promise.all([schedule('create'), startWorker()]);
    await schedule('trigger');
    await nightsEnded(2);
    assert.deepEqual(
      await loaded(),
      times.map((timeMs) => pathOf(timeMs)),
    );
  });

  for (const [what, timezone, from, to, nights] of [
    ['whose last night is skipped', 'Europe/Berlin', '2019-03-29', '2019-03-30', 3],
    ['whose first night is skipped', 'Europe/Berlin', '2019-03-31', '2019-04-01', 3],
    ['with a repeated hour', 'Europe/Berlin', '2019-10-26', '2019-10-27', 4],
    ['in a half-hour zone', 'Asia/Kolkata', '2019-06-01', '2019-06-02', 3],
    ['west of Greenwich', 'America/St_Johns', '2019-06-01', '2019-06-02', 3],
  ]) {
    it(`backfills every hour of days ${what}, though all nights queue behind the first @long`, async () => {
      const files = filesAt(hours(from, 2));
      const { schedule, show, startWorker, nightsEnded, loaded } = await fleet(files);
      await schedule('create', '--timezone', timezone, '--lookback-days', '1');
      await schedule('backfill', '--from', from, '--to', to);
      await until(async () => (await show()).queued_runs >= nights - 1, 'the nights to queue', { withinMs: 30_000 });
      await startWorker();
      assert.ok((await nightsEnded(nights)).every(({ outcome }) => outcome === 'done'));
      assert.deepEqual(await loaded(), Object.keys(files));
    });
  }
});
