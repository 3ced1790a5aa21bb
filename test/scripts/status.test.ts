import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { aggregate, loadLake, openLake } from '../..';
import { foldChanges } from '../../activities/warehouse/aggregating/fold-changes';
import { recordRunEnd, recordRunStart } from '../../activities/warehouse/runs';
import { toSqlTime } from '../../activities/warehouse/sql-time';
import { readBreakWarnings } from '../../activities/warehouse/status/read-break-warnings';
import { readStatus } from '../../activities/status';
import { readScope } from '../../activities/warehouse/status/scope';
import { formatDuration, parseDurationMs } from '../../scripts/cli/format';
import { run } from '../support/command';
import { deletePeriod, drive, fix, jsonLines, lifecycle, period, writeLake } from '../support/lakes';
import { ENGINES, newDatabaseUrl } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { connect, ingestDirectly, loadedUrl, newWarehouse } from '../support/warehouses';

const ROLLOVER_MINUTES = 1024 * 7 * 24 * 60;
const CLEAN = { '2019/06/01/12/a.txt': [period('p', 0, 10), ...drive('v', 0, 10)] };
const TROUBLED = {
  '2019/06/01/12/a.txt': [
    ...[period('p', 0, 10), period('overlap', 5, 12), period('empty', 1440, 1450)],
    ...[period('gone', 13, 20), deletePeriod('gone', 30), period('theirs', 0, 20, { org: 'other' })],
    ...drive('v', 0, 15),
    ...drive('w', 0, 15, { org: 'other' }),
    ...[lifecycle('break_begin', 'v', 9, 'open\u001b[2J'), lifecycle('break_end', 'v', 2, 'headless')],
    ...[lifecycle('break_begin', 'v', 4, 'back'), lifecycle('break_end', 'v', 3, 'back')],
    ...[lifecycle('break_begin', 'v', 5, 'instant'), lifecycle('break_end', 'v', 5, 'instant')],
    ...[lifecycle('break_begin', 'v', 6, 'good'), lifecycle('break_end', 'v', 7, 'good')],
  ],
  '2019/06/01/13/b.txt': [fix('v', 15, 52.475), fix('old', 60 - ROLLOVER_MINUTES, 52, { at: 60 }), 'not json'],
  '2019/06/01/17/cut.txt.gz': gzipSync(jsonLines(drive('x', 0, 50))).subarray(0, 60),
  '2019/06/01/18/empty.txt': '',
};

const countsOf = (warnings) => Object.fromEntries(warnings.map(({ code, count }) => [code, count]));

async function recordRun(warehouse, runId, outcome, hoursAgo) {
  await recordRunStart(warehouse, {
    runId,
    workflowId: runId,
    range: { from: '2019-06-01T00', to: null },
    others: [],
    nightMs: null,
  });
  const counts = { files: { loaded: 1, unchanged: 0, failed: 0 }, events: { read: 12, rejected: 0 } };
  await recordRunEnd(warehouse, { runId, outcome, error: outcome === 'done' ? null : 'The disk is full.', ...counts });
  const at = toSqlTime(Date.now() - hoursAgo * 3_600_000);
  await warehouse.db('fm_runs').where('run_id', runId).update({ started_at: at, finished_at: at });
}

describe('status', () => {
  for (const engine of ENGINES) {
    it(`finds every kind of trouble, and narrows it by a filter, on ${engine}`, async () => {
      const url = await loadedUrl(writeLake(TROUBLED), engine);
      const { json } = await run(['status', '--database', url, '--json']);
      assert.deepEqual(json.ranges, [
        { state: 'loaded', from: '2019-06-01T12', to: '2019-06-01T13', hours: 2 },
        { state: 'missing', from: '2019-06-01T14', to: '2019-06-01T16', hours: 3 },
        { state: 'failed', from: '2019-06-01T17', to: '2019-06-01T17', hours: 1 },
        { state: 'loaded', from: '2019-06-01T18', to: '2019-06-01T18', hours: 1 },
      ]);
      assert.equal(json.hours.length, 7);
      assert.deepEqual(json.hours[1], { hour: '2019-06-01T13', state: 'loaded', files: 1, events: 3, rejected: 1 });
      assert.equal(json.failed.files[0].path, '2019/06/01/17/cut.txt.gz');
      assert.equal(json.rejects[0].example.line, 3);
      const breaks = { break_no_end: 1, break_no_begin: 1, break_reversed: 2 };
      // Minutes 13 to 15, of which the last is in two files, and the fix from 1999.
      const rest = { failed_files: 1, misdated_fixes: 1, fixes_in_no_period: 4, empty_periods: 1 };
      assert.deepEqual(countsOf(json.warnings), { ...breaks, ...rest });
      const misdated = json.warnings.find(({ code }) => code === 'misdated_fixes');
      assert.match(misdated.message, /GPS week rollover/);
      assert.match(misdated.examples[0], /b\.txt: vehicle old .* 1999-10-16 13:00:00 UTC, 1,024 weeks early/);

      const warehouse = await connect(url);
      const warned = async (filter) => countsOf((await readStatus(warehouse, filter)).warnings);
      assert.deepEqual(countsOf(await readBreakWarnings(warehouse, await readScope(warehouse, {}))), breaks);
      assert.deepEqual(await warned({ periodId: 'p' }), breaks);
      assert.deepEqual(await warned({ from: '2019-06-02' }), { empty_periods: 1 });
      assert.deepEqual(await warned({ organizationId: 'other', to: '2019-06-01T12' }), {});
    });

    it(`knows a period is stale at each step from loading to measuring, on ${engine}`, async () => {
      const warehouse = await newWarehouse(engine);
      const lake = writeLake({ ...CLEAN, '2019/06/01/12/b.txt': [period('later', 60, 70), ...drive('v', 60, 62)] });
      await ingestDirectly(warehouse, lake);
      const stale = async (filter) =>
        (await readStatus(warehouse, filter)).stale.periods.map(({ periodId, reason }) => `${periodId} ${reason}`);
      assert.deepEqual(await stale(), []);

      writeLake({ '2019/06/01/12/late.txt': [...drive('w', 0, 2), period('new', 120, 130)] }, lake);
      await loadLake(warehouse, await openLake(lake));
      assert.deepEqual(await stale(), ['new events', 'p events']);
      await foldChanges(warehouse);
      assert.deepEqual(await stale(), ['new events', 'p events']);
      assert.deepEqual(await stale({ from: '2019-06-01T13' }), ['new events']);
      await aggregate(warehouse);
      await warehouse.db('period_distances').where('period_id', 'later').update({ method_version: 0 });
      assert.deepEqual(await stale(), ['later method']);
    });
  }

  it('reads well in 80 columns, with control characters spelled out', async () => {
    const { stdout } = await run(['status', '--database', await loadedUrl(writeLake(TROUBLED))]);
    assert.match(stdout, /Hours missing +3: 2019-06-01T14 to 2019-06-01T16\n/);
    assert.match(stdout, /1 record rejected/);
    assert.ok(stdout.includes('open\\u001b[2J') && !stdout.includes('\u001b'));
    const long = stdout.split('\n').filter((line) => line.length > 80 && !/^(Warehouse|Lake)/.test(line));
    assert.deepEqual(long, []);
  });

  it('stays small when hours lie decades apart', async () => {
    const warehouse = await connect(await loadedUrl(writeLake({ ...CLEAN, '1980/01/06/00/stray.txt': '' })));
    const { hours, ranges } = await readStatus(warehouse);
    assert.equal(hours.length, 2);
    assert.equal(ranges[1].hours, (Date.UTC(2019, 5, 1, 12) - Date.UTC(1980, 0, 6, 1)) / 3_600_000);
  });

  it('blames the clock, not the rollover, for another distance in time', async () => {
    const lake = writeLake({ '2019/06/01/12/a.txt': [fix('v', 0, 52), fix('v', 3 * 1440, 52, { at: 0 })] });
    const [misdated] = (await readStatus(await connect(await loadedUrl(lake)))).warnings;
    assert.doesNotMatch(misdated.message, /rollover/);
    assert.match(misdated.examples[0], /3 days late/);
  });

  it('judges --max-age by the last good run, not by the last run', async () => {
    const warehouse = await newWarehouse('sqlite');
    await ingestDirectly(warehouse, writeLake(CLEAN));
    await recordRun(warehouse, 'good', 'done', 30);
    await recordRun(warehouse, 'bad', 'failed', 6);
    const status = ['status', '--database', warehouse.url];
    const { stdout } = await run([...status, '--max-age', '2d']);
    assert.match(stdout, /Last run +failed at [^]*The disk is full\.\nLast good run .* 30h.* ago[^]*No warnings/);
    const { json, stderr } = await run([...status, '--max-age', '26h', '--json'], { status: 1 });
    assert.deepEqual([json.last_run.workflow_id, json.last_good_run.workflow_id], ['bad', 'good']);
    assert.match(json.error, /30h.* ago, and --max-age is 26h/);
    assert.ok(stderr.includes(json.error));
  });

  it('says that nothing is loaded, creates nothing, and fails only for a monitor @long', async () => {
    const { stdout, cwd } = await run(['status']);
    assert.match(stdout, /Nothing has been loaded/);
    assert.deepEqual(readdirSync(cwd), []);
    const url = await newDatabaseUrl('postgres');
    const { json } = await run(['status', '--json', '--max-age', '26h', '--database', url], { status: 1 });
    assert.deepEqual([json.last_good_run, json.hours, json.error], [null, [], 'There has been no good run.']);
  });

  it('warns when --source is not the lake of the warehouse', async () => {
    const lake = writeLake(CLEAN);
    const status = ['status', '--database', await loadedUrl(lake), '--source'];
    const other = join(tempFolder('other'), 'lake');
    assert.equal((await run([...status, lake])).stderr, '');
    assert.match((await run([...status, other])).stderr, /holds the lake .* not /);
    assert.ok(!existsSync(other));
  });

  it('names the flag that is wrong', async () => {
    assert.match((await run(['status', '--max-age', '26'], { status: 2 })).stderr, /--max-age.*unit/);
    assert.match((await run(['status', '--to', '2019-02-30'], { status: 2 })).stderr, /--to "2019-02-30"/);
  });

  it('reads and writes lengths of time', () => {
    assert.deepEqual(['26h', '1d 2H', '1.5m'].map(parseDurationMs), [93_600_000, 93_600_000, 90_000]);
    for (const text of ['', '0h', '-1h', '5ms', 'h']) assert.throws(() => parseDurationMs(text), /unit/);
    assert.deepEqual([0, 90_000, 93_600_000, 266_400_000].map(formatDuration), ['0s', '1m 30s', '26h', '3d 2h']);
  });
});
