import assert from 'node:assert/strict';
import { mkdirSync, renameSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { HOUR_MS } from '../../activities/time/dates';
import { hourOf } from '../../activities/time/hours';
import { readSetting } from '../../activities/warehouse/settings';
import { run, startCommand, until } from '../support/command';
import { fix, NOON_MS, period, writeLake } from '../support/lakes';
import { daysAgo, filesAt, fleet, hook, pathOf } from '../support/nights';

const CUT_OFF = gzipSync('{}').subarray(0, 12);

describe('the nights', () => {
  it('owe an hour until it has been loaded whole, and tell of the failure and of its end', async () => {
    const { url, got, notices } = await hook([503]);
    const { lake, env, schedule, night, loaded, check } = await fleet(filesAt([daysAgo(14)]), {
      FLEETMETER_NOTIFY_URL: url,
    });
    const byHand = (days) =>
      run(['start-workflow', '--from', hourOf(daysAgo(days)), '--to', hourOf(daysAgo(days))], { env });
    await byHand(14);
    const broken = pathOf(daysAgo(10), '<!channel> `a`.gz');
    writeLake({ ...filesAt([12, 4].map(daysAgo)), [broken]: CUT_OFF }, lake);
    const [worker] = await Promise.all([
      startCommand(['worker', '--log-level', 'warn'], { env }),
      schedule('create', '--sweep-days', '0'),
    ]);
    assert.match(await check(1), /No night has run/);

    assert.equal((await night(daysAgo(3))).outcome, 'failed');
    const [failed] = await got(1);
    assert.deepEqual([failed.event, failed.files.failed, failed.failures[0].path], ['night_failed', 1, broken]);
    assert.match(failed.text, /```\nCannot read .*&lt;!channel&gt; 'a'\.gz.*\n```\nMend each file, or .*withdraw/);
    assert.equal((await night(daysAgo(2))).outcome, 'failed');
    await got(2);
    await byHand(4);
    assert.match(await check(1), /^error: The night of .* failed: Cannot read .* still owed: \S+T12\.\n$/);

    writeLake({ [broken]: '' }, lake);
    assert.equal((await night(daysAgo(1))).outcome, 'done');
    assert.equal((await loaded()).length, 4);
    await got(3);
    assert.deepEqual(
      notices.map(({ event }) => event),
      ['night_failed', 'night_failed', 'nights_good_again'],
    );
    // The SDK holds log lines back for a moment, to put them in order.
    await worker.prints(/Night done/);
    const lines = worker.stderr
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    assert.deepEqual(
      lines.filter((line) => line.night).map((line) => line.outcome),
      ['failed', 'failed', 'done'],
    );
    assert.match(worker.stderr, /could not be sent to FLEETMETER_NOTIFY_URL: HTTP status 503/);
    assert.doesNotMatch(worker.stderr, /the-secret-token/);
  });

  it('fail while the lake is a lost mount, and load every day once it is back @long', async () => {
    const { lake, schedule, startWorker, night, loaded } = await fleet(filesAt([daysAgo(12)]));
    await Promise.all([startWorker(), schedule('create', '--lookback-days', '1', '--sweep-days', '0')]);
    assert.equal((await night(daysAgo(11))).outcome, 'done');
    renameSync(lake, `${lake}-away`);
    mkdirSync(lake);
    for (let days = 10; days > 3; days--) {
      writeLake(filesAt([daysAgo(days + 1)]), `${lake}-away`);
      assert.match((await night(daysAgo(days))).error, /has none of the files that were loaded from it/);
    }
    renameSync(`${lake}-away`, lake);
    assert.equal((await night(daysAgo(1))).outcome, 'done');
    assert.equal((await loaded()).length, 8);
  });

  it('take a holiday for no alarm, tell of it once, and still load its files if they come @long', async () => {
    const { url, got, notices } = await hook();
    const { lake, warehouse, schedule, startWorker, night, nightsEnded, loaded, check } = await fleet(
      filesAt([daysAgo(12)]),
      {
        FLEETMETER_NOTIFY_URL: url,
      },
    );
    await Promise.all([
      startWorker(),
      schedule('create', '--lookback-days', '1', '--sweep-days', '0', '--keep-days', '2'),
    ]);
    for (const days of [11, 8, 5]) assert.equal((await night(daysAgo(days))).outcome, 'done');
    assert.match(await check(1), /is overdue/);
    await schedule('trigger');
    await nightsEnded(4);
    assert.equal(await check(0), 'The nights are healthy.\n');
    assert.ok((await readSetting(warehouse, 'pruning')).beforeMs < daysAgo(10), 'the hours that are owed stay open');

    writeLake(filesAt([daysAgo(9)]), lake);
    await schedule('trigger');
    await got(2);
    assert.deepEqual(
      notices.map(({ event }) => event),
      ['night_empty', 'nights_good_again'],
    );
    assert.equal((await loaded()).length, 2);
  });

  it('find files that come weeks late within seven nights, back to ninety days @long', async () => {
    const { lake, schedule, startWorker, night, loaded } = await fleet(filesAt([9, 8, 7, 6, 5, 4, 3, 2].map(daysAgo)));
    await Promise.all([startWorker(), schedule('create', '--lookback-days', '1')]);
    await night(daysAgo(8));
    const late = filesAt([30, 31, 32, 33, 34, 35, 90].map(daysAgo), 'late.txt');
    writeLake({ ...late, ...filesAt([daysAgo(120)], 'too-late.txt') }, lake);
    for (let days = 7; days >= 1; days--) assert.equal((await night(daysAgo(days))).outcome, 'done');
    assert.deepEqual(
      (await loaded()).filter((path) => path.includes('late')),
      Object.keys(late).sort(),
    );
  });

  it('are never run ahead of their time by a backfill, which loads up to now all the same @long', async () => {
    const { client, scheduleId, schedule, startWorker, loaded } = await fleet(filesAt([Date.now()]));
    await Promise.all([
      startWorker(),
      schedule('create', '--at', new Date(Date.now() + 3 * HOUR_MS).toISOString().slice(11, 16)),
    ]);
    await schedule('backfill', '--from', hourOf(daysAgo(1)).slice(0, 10), '--to', hourOf(Date.now()).slice(0, 10));
    await until(async () => (await loaded()).length === 1, "this hour's file");
    const { info, raw } = await client.schedule.getHandle(scheduleId).describe();
    assert.equal(Number(raw.info.bufferSize), 0);
    assert.deepEqual(
      info.recentActions.filter(({ scheduledAt }) => scheduledAt > Date.now()),
      [],
    );
  });

  it('are tried again soon after a passing failure, with no wait for the next', async () => {
    const { url, got } = await hook();
    const { lake, env, schedule, startWorker, nightsEnded, loaded, check } = await fleet(filesAt([daysAgo(2)]), {
      FLEETMETER_NOTIFY_URL: url,
    });
    await run(['start-workflow', '--from', '2019-06-01'], { env });
    await Promise.all([startWorker(), schedule('create', '--retry-after', '5s')]);
    renameSync(lake, `${lake}-away`);
    mkdirSync(lake);
    await schedule('trigger');
    assert.match((await got(1))[0].text, /It is tried again at/);
    renameSync(writeLake(filesAt([daysAgo(1)]), `${lake}-away`), lake);
    assert.equal((await got(2))[1].event, 'nights_good_again');
    assert.equal((await nightsEnded(3)).at(-1).outcome, 'done');
    assert.equal((await loaded()).length, 2);
    await check(0);
  });

  it('show in status when one fails before its run is recorded @long', async () => {
    const { env, warehouse, schedule, startWorker, night, fire, check } = await fleet(filesAt([daysAgo(3)]));
    await Promise.all([startWorker(), schedule('create')]);
    await night(daysAgo(2));
    await warehouse.db('fm_settings').where('name', 'lake').update({ value: '/another/lake' });
    await fire(daysAgo(1));
    const { last_run, runs } = (await run(['status', '--json'], { env })).json;
    assert.match(last_run.error, /holds the lake \/another\/lake/);
    assert.deepEqual(
      runs.map(({ outcome }) => outcome),
      ['failed', 'done'],
    );
    assert.match(await check(1), /failed: The warehouse/);
    assert.match((await run(['status'], { env })).stdout, /Last runs.*\n.* night +failed .*\n.* night +done /);
  });

  it('tell of doubts once, and prune when asked to @long', async () => {
    const { url, got, notices } = await hook();
    const at = (days) => (daysAgo(days) - NOON_MS) / 60_000;
    const trip = (days, lngOf) => [
      period(`p${days}`, at(days), at(days) + 60),
      ...Array.from({ length: 200 }, (_, n) => fix('@all', at(days) + n / 6, 52.4 + n / 2000, { lng: lngOf(n) })),
    ];
    const files = {
      [pathOf(daysAgo(5))]: trip(5, () => 13.4),
      [pathOf(daysAgo(3))]: trip(3, (n) => 13.4 + (n % 2) / 2),
    };
    const { warehouse, schedule, startWorker, night } = await fleet(files, { FLEETMETER_NOTIFY_URL: url });
    await Promise.all([startWorker(), schedule('create', '--keep-days', '2')]);
    await night(daysAgo(2));
    const [{ event, text, doubtful_vehicle_periods }] = await got(1);
    assert.deepEqual([event, doubtful_vehicle_periods], ['doubts_raised', 1]);
    assert.match(text, /@\u200ball/);
    await night(daysAgo(1));
    assert.equal(notices.length, 1);
    assert.equal((await warehouse.db('vehicle_locations')).length, 200);
    assert.deepEqual(await warehouse.db('period_distances').whereNotNull('pruned_at').pluck('period_id'), ['p5']);
  });
});
