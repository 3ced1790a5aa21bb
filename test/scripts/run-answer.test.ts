import assert from 'node:assert/strict';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { DAY_MS } from '../../activities/time/dates';
import { released, RELEASES } from '../released/releases';
import { tablesAsStored } from '../released/stored-tables';
import { ingestArgs, run } from '../support/command';
import { drive, fix, HOP_M, hourFolder, NOON_MS, period, writeLake } from '../support/lakes';
import { daysAgo, fleet, hook, pathOf } from '../support/nights';
import { newDatabaseUrl, sharedTemporal, ENGINES } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { connect, newWarehouse, publicTables } from '../support/warehouses';
import { testWorker } from '../support/workflows';

const DAY = 24 * 60;
const hops = (metres) => (metres === null ? null : Math.round((10 * metres) / HOP_M) / 10);
const trip = (id, from, count, options) =>
  Array.from({ length: count + 1 }, (_, n) => fix(id, from + n, 52.4 + 0.005 * n, options));
const tagged = (engine) => (engine === 'sqlite' ? engine : `${engine} @long`);
const CALENDAR = {
  timezone: 'Europe/Berlin',
  periods: [
    { name: 'day', start: '00:00', finish: '00:00' },
    { name: 'peak', start: '14:00', finish: '14:05' },
  ],
};

async function site(files, mapping, engine = 'sqlite') {
  const [lake, cwd, url] = [writeLake(files), tempFolder('cwd'), await newDatabaseUrl(engine)];
  const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address, FLEETMETER_SOURCE: lake, DATABASE_URL: url };
  const map = (settings) => writeLake({ 'fleetmeter.json': JSON.stringify(settings) }, cwd);
  if (mapping) map(mapping);
  const command = (line, status = 0) => run(line.split(' '), { cwd, env, status });
  return { lake, url, map, command, json: async (line) => (await command(`${line} --json`)).json };
}

describe("a run's headline", () => {
  // The folders are three hours behind their fixes, and those of the third day are a day behind.
  const files = {
    [`${hourFolder(-3)}/a.txt`]: [...trip('v', 0, 10), ...trip('w', 0, 10, { org: 'other' })],
    [`${hourFolder(21)}/a.txt`]: [...trip('v', DAY, 20), fix('parked', DAY, 52), fix('parked', DAY + 1, 52)],
    [`${hourFolder(24)}/a.txt`]: trip('v', 2 * DAY, 40),
  };
  const figures = ({ headlines }) =>
    headlines.map((one) => [
      `${one.organization_id} ${one.period_name} ${one.first_service_date} ${one.last_service_date}`,
      hops(one.average_distance_m),
      hops(one.moved_average_distance_m),
    ]);

  for (const engine of ENGINES) {
    it(`is for each name and organization, over the periods that the range's files touch, on ${tagged(engine)}`, async () => {
      const { json, command } = await site(files, CALENDAR, engine);
      const all = await json('start-workflow');
      assert.deepEqual(figures(all), [
        ['org day 2019-06-01 2019-06-03', 17.5, 23.3],
        ['org peak 2019-06-01 2019-06-03', 3.7, 5],
        ['other day 2019-06-01 2019-06-01', 10, null],
        ['other peak 2019-06-01 2019-06-01', 5, null],
      ]);
      const some = await json('start-workflow --from 2019-06-02T12 --to 2019-06-02T12');
      assert.deepEqual(figures(some), [
        ['org day 2019-06-03 2019-06-03', 40, null],
        ['org peak 2019-06-03 2019-06-03', 5, null],
      ]);
      assert.deepEqual([some.periods.length, some.average_distance_m], [8, all.average_distance_m]);

      const { stdout } = await command('start-workflow --from 2019-06-02T09 --to 2019-06-02T09');
      assert.match(stdout, /Start \(Europe\/Berlin\) .*\norg +2019-06-02-day +2019-06-02 00:00 +2019-06-03 00:00 /);
      assert.match(stdout, /Moved km\norg +day +2019-06-02 +2 +5\.56\d +11\.12\d\n/);
      assert.match(stdout, /fleetmeter totals/);
    });
  }

  it('goes by the hours where the positions are pruned @long', async () => {
    const { json, command } = await site(files, CALENDAR);
    const first = await json('start-workflow --to 2019-06-01');
    await command('start-workflow');
    await command('prune --before 2019-06-03 --yes');
    assert.deepEqual(
      figures(await json('start-workflow --to 2019-06-01')).filter(([what]) => what.includes('day')),
      figures(first).filter(([what]) => what.includes('day')),
    );
  });

  it('covers only the one export that was given @long', async () => {
    const { lake, json } = await site({ 'a.txt': trip('v', 0, 10), 'b.txt': trip('v', DAY, 20) }, CALENDAR);
    await json(`start-workflow --source ${join(lake, 'a.txt')}`);
    const [day] = figures(await json(`start-workflow --source ${join(lake, 'b.txt')}`));
    assert.deepEqual(day, ['org day 2019-06-02 2019-06-02', 20, null]);
  });

  it('gives no average across periods that overlap', async () => {
    const events = [period('long', 0, 60), period('short', 0, 5), ...drive('v', 0, 10), ...drive('w', 0, 10)];
    const { execute } = await testWorker(
      writeLake({ [`${hourFolder(0)}/a.txt`]: events }),
      await newWarehouse('sqlite'),
    );
    const { summary, answer } = await execute();
    assert.equal(summary, 'Done. No average, because the periods overlap.');
    assert.deepEqual([answer.headlines[0].averageDistanceM, hops(answer.overall.averageDistanceM)], [null, 7.5]);
  });

  it("stays small with many organizations, and is the old one from an older worker's answer", async () => {
    const events = Array.from({ length: 25 }, (_, n) => ({ org: `o${n}` })).flatMap((org) => [
      period('p', 0, 60, org),
      ...trip('v', 0, 10, org),
    ]);
    const [lake, warehouse] = [writeLake({ [`${hourFolder(0)}/a.txt`]: events }), await newWarehouse('sqlite')];
    const { summary, answer } = await (await testWorker(lake, warehouse)).execute();
    assert.deepEqual([answer.headlines.length, answer.headlineCount], [10, 25]);
    assert.match(summary, /: o0, 5\.564 km; .*; and 22 more\.$/);

    const older = await testWorker(lake, warehouse, (real) => ({
      finishRun: async (...args) => {
        const { overall, latestPeriods, rejects } = await real.finishRun(...args);
        return { overall: { ...overall, averageEstimatedDistanceM: undefined }, latestPeriods, rejects };
      },
    }));
    assert.equal((await older.execute()).summary, 'Done. Average: 5.564 km for a vehicle in a period.');
  });
});

describe('what a run changed', () => {
  const files = { [`${hourFolder(0)}/a.txt`]: [period('p', 0, 60), period('q', 100, 160), ...trip('v', 0, 10)] };
  const late = { [`${hourFolder(0)}/late.txt`]: trip('w', 0, 4) };

  for (const engine of ENGINES) {
    it(`is told once, with its size and cause, on ${tagged(engine)}`, async () => {
      const { lake, json, command } = await site(files, undefined, engine);
      assert.equal((await json('start-workflow')).changes, null);
      writeLake(late, lake);
      const { changes } = await json('start-workflow');
      const [one] = changes.periods;
      assert.deepEqual([changes.finished_periods, changes.grown_periods], [1, 0]);
      assert.deepEqual(
        [one.period_id, one.service_date, one.vehicles, hops(one.change_m), hops(one.total_distance_m), one.cause],
        ['p', '2019-06-01', 1, 4, 14, 'late_file'],
      );
      assert.equal((await json('start-workflow --force')).changes, null);

      writeLake({ [`${hourFolder(0)}/late.txt`]: trip('w', 0, 2) }, lake);
      const { stdout } = await command('start-workflow');
      assert.match(stdout, /org +p +2019-06-01 +1 +-1\.113 +6\.67\d +a changed file\n.*totals --since \d{4}-\S+Z\n/);
    });
  }

  it('is the same where a step is tried again after it has stored its period', async () => {
    const [lake, warehouse] = [writeLake(files), await newWarehouse('sqlite')];
    let fails = 0;
    const { execute } = await testWorker(lake, warehouse, (real) => ({
      materialisePeriod: async (...args) => {
        const measured = await real.materialisePeriod(...args);
        if (fails-- > 0) throw new Error('The answer was lost.');
        return measured;
      },
    }));
    await execute();
    writeLake(late, lake);
    fails = 1;
    const { summary, answer } = await execute();
    assert.match(summary, /Finished periods changed: 1\.$/);
    assert.equal(hops(answer.changes.periods[0].changeM), 4);
  });

  it("is in a night's notice for a finished period, and not for one that grows @long", async () => {
    const { url, got, notices } = await hook();
    const [oldMs, nowMs] = [daysAgo(2), Date.now() - DAY_MS / 12];
    const [old, now] = [oldMs, nowMs].map((timeMs) => Math.floor((timeMs - NOON_MS) / 60_000));
    const { lake, schedule, startWorker, nightsEnded } = await fleet(
      {
        [pathOf(oldMs)]: [period('old', old, old + 60), ...trip('v', old, 10)],
        [pathOf(nowMs)]: [period('today', now, now + DAY), ...trip('v', now, 10)],
      },
      { FLEETMETER_NOTIFY_URL: url },
    );
    await Promise.all([startWorker(), schedule('create')]);
    const news = [
      {},
      { [pathOf(nowMs, 'more.txt')]: trip('w', now, 3) },
      { [pathOf(oldMs, 'late.txt')]: trip('w', old, 4) },
    ];
    for (const [n, added] of news.entries()) {
      writeLake(added, lake);
      await schedule('trigger');
      await nightsEnded(n + 1);
    }
    const [notice] = await got(1);
    assert.deepEqual([notices.length, notice.events, notice.changes.finished_periods], [1, ['figures_changed'], 1]);
    assert.match(notice.text, /old of org, \S+: \+2\.226 km \(vehicles: 1\), from a late file\n```\n.*totals --since/);
    assert.equal(notice.headlines[0].vehicle_periods, 4);
  });
});

describe('a dry run', () => {
  const files = { [`${hourFolder(0)}/a.txt`]: trip('v', 0, 10), [`${hourFolder(24)}/b.txt`]: trip('v', DAY, 10) };
  const whys = ({ to_measure }) => to_measure.map(({ period_id, why }) => `${period_id.slice(8)} ${why}`);

  it('says which periods would be measured again, and why', async () => {
    const { lake, url, map, json, command } = await site(files, CALENDAR);
    await command('start-workflow');
    const before = await publicTables(url);
    assert.deepEqual(whys(await json('start-workflow --dry-run')), []);

    map({ ...CALENDAR, periods: [CALENDAR.periods[0], { name: 'peak', start: '14:00', finish: '14:06' }] });
    assert.match(
      (await command('start-workflow --dry-run')).stdout,
      /Would load 0 files.*\nWould measure 2 periods again:\n {2}2 moved or dropped by the calendar/,
    );

    map({ ...CALENDAR, organization: 'x', files: [{ match: '**/b.txt', holds: 'nothing' }] });
    const mapped = await json('start-workflow --dry-run --from 2019-06-05');
    assert.deepEqual(
      [mapped.to_load.map(({ why }) => why), mapped.files.outside_range, mapped.to_remove, whys(mapped)],
      [
        ['mapping'],
        1,
        [`${hourFolder(24)}/b.txt`],
        ['01-day files', '01-peak files', '02-day removed', '02-peak removed'],
      ],
    );
    assert.deepEqual(await publicTables(url), before);

    map(CALENDAR);
    const cut = gzipSync('{}').subarray(0, 12);
    writeLake({ [`${hourFolder(99)}/late.txt`]: trip('w', DAY + 60, 3), [`${hourFolder(99)}/cut.gz`]: cut }, lake);
    const { db } = await connect(url);
    await db('period_distances').where('period_id', '2019-06-01-day').update({ method_version: 0 });
    await db('period_distances').where('period_id', '2019-06-01-peak').update({ road_key: 'old' });
    await db('fm_stale_periods').insert({ organization_id: 'org', period_id: '2019-06-02-peak' });
    await db('fm_settings').insert({ name: 'roads', value: '{"key":"old","mapName":"a.pbf","profile":"bus"}' });
    assert.match((await command('start-workflow --dry-run', 1)).stderr, /no map was given/);
    const preview = await json('start-workflow --dry-run --roads none');
    assert.deepEqual(whys(preview), ['01-day method', '01-peak map', '02-day files', '02-peak stale']);
    assert.deepEqual([preview.files.to_load, preview.files.failed], [1, 1]);
    assert.equal((await command('start-workflow --roads none --json', 1)).json.periods_measured, 4);
  });

  it("counts a roster's period only for its own vehicle, or for a row that has changed @long", async () => {
    const roster = (kind) =>
      `id,van,kind,from,to\n${['v', 'w'].map((id) => `shift of ${id},${id},${id === 'w' ? kind : 'early'},2019-06-01T12:00Z,2019-06-01T13:00Z\n`).join('')}`;
    const fields = { id: 'id', vehicle: 'van', name: 'kind', start: 'from', finish: 'to' };
    const { lake, json } = await site(
      { 'roster.csv': roster('early'), 'a.txt': [...trip('v', 0, 10), ...trip('w', 0, 10)] },
      { organization: 'org', partitions: 'none', files: [{ match: 'roster.csv', holds: 'periods', fields }] },
    );
    await json('start-workflow');
    writeLake({ 'late.txt': trip('v', 20, 2) }, lake);
    assert.deepEqual(whys(await json('start-workflow --dry-run')), [' v files']);
    assert.equal((await json('start-workflow')).periods_measured, 1);
    writeLake({ 'roster.csv': roster('relief') }, lake);
    assert.deepEqual(whys(await json('start-workflow --dry-run')), [' w files']);
  });

  it('fails where the lake has nothing but strays', async () => {
    const { lake, command } = await site({ 'export.txt': trip('v', 0, 1) });
    assert.match((await command('start-workflow --dry-run --json', 1)).json.error, /export\.txt is one/);
    writeLake(files, lake);
    await command('start-workflow --dry-run --from 2020-01-01');
  });
});

describe("status, in the warehouse's zone", () => {
  it('goes by --month, --date and --name @long', async () => {
    // Tokyo's 1 July begins at 15:00 UTC on 30 June, whose file is broken.
    const july = 29 * DAY + 200;
    const { lake, url, json, command } = await site(
      { '2019-06-01/a.txt': [...trip('v', 0, 10), period('empty', 300, 360)], '2019-06-30/a.txt': trip('v', july, 10) },
      { timezone: 'Asia/Tokyo', partitions: 'day', periods: [CALENDAR.periods[0]] },
    );
    writeLake({ '2019-06-30/cut.gz': gzipSync('{}').subarray(0, 12) }, lake);
    await command('start-workflow', 1);
    await (await connect(url)).db('period_distances').update({ method_version: 0 });
    const chosen = async (flags) => {
      const { periods, stale, failed } = await json(`status ${flags}`);
      return [periods, stale.periods.map(({ period_id }) => period_id), failed.count];
    };
    assert.deepEqual(await chosen('--month 2019-07'), [1, ['2019-07-01-day'], 1]);
    assert.deepEqual(await chosen('--date 2019-06-02'), [1, ['empty'], 0]);
    assert.deepEqual(await chosen('--month 2019-06 --name day'), [1, ['2019-06-01-day'], 1]);
    const { stdout } = await command('status');
    assert.match(stdout, /^Service dates +2019-06-01 to 2019-07-01$/m);
    assert.match(stdout, /period empty of org, from 2019-06-02 02:00:00 Asia\/Tokyo/);
  });
});

describe('a dry run before an upgrade @long', function () {
  this.timeout(900_000);

  for (const format of Object.keys(RELEASES)) {
    it(`foresees the first run over a warehouse of format ${format}, and leaves it as it is`, async () => {
      const events = [period('p', 0, 60), ...trip('v', 0, 10), 'no event'];
      const { lake, url, json } = await site({ [`${hourFolder(0)}/a.txt`]: events, [`${hourFolder(1)}/b.txt`]: '' });
      const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address };
      await run(ingestArgs(lake, url), { env, bin: (await released(format)).bin });
      const stored = await tablesAsStored(url);
      const { to_load, to_measure } = await json('start-workflow --dry-run');
      assert.deepEqual([to_load.map(({ why }) => why), to_measure[0].why], [['upgrade'], ['files', 'method']]);
      assert.deepEqual(await tablesAsStored(url), stored);
      assert.equal((await json('status')).warehouse_format, Number(format));
      const { files, changes, headlines } = await json('start-workflow --from 2019-06-01');
      assert.deepEqual([files.loaded, changes, hops(headlines[0].average_distance_m)], [1, null, 10]);
    });
  }
});
