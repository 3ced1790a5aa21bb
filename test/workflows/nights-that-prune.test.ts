import assert from 'node:assert/strict';
import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Context } from '@temporalio/activity';
import { dateOf, depot, fileOf, MAPPING, timeOf, upload, uploads } from '../support/depot';
import { fix, NOON_MS } from '../support/lakes';
import { tempFolder } from '../support/servers/temp-folder';

const days = (from, to) => Array.from({ length: to - from + 1 }, (_, n) => from + n);
const each = (some, vehicles) => Object.fromEntries(some.map((day) => [`${dateOf(day)}-day`, vehicles]));

describe('a night that prunes', () => {
  it("lists a day once more before it closes it, and so has a depot's file that came five days late", async () => {
    const site = await depot({}, { keepDays: 7, sweepDays: 0 });
    for (const day of days(1, 11)) {
      site.write({ ...upload('prompt', day - 1, 10), ...(day > 5 && upload('late', day - 6, 11)) });
      assert.equal((await site.night(day)).error, undefined);
    }
    assert.deepEqual(await site.closed(), each(days(0, 3), 2));
    const told = (await site.notices()).map(({ events, changes }) => [...events, changes.periods[0].service_date]);
    assert.deepEqual(
      told,
      days(0, 4).map((day) => ['figures_changed', dateOf(day)]),
    );
  });

  it('closes no day until the feed has gone on past it @long', async () => {
    const site = await depot(uploads('morning', [0, 1], 10), { keepDays: 2 });
    let result;
    for (const day of [2, 3, 4, 8, 11]) result = await site.night(day);
    assert.deepEqual(await site.closed(), each([0], 1));
    assert.match(result.pruned.heldBack, /^Pruning stopped before 2019-06-02\./);

    site.write({ ...uploads('afternoon', days(1, 11), 15), ...uploads('morning', days(2, 11), 10) });
    await site.night(12);
    assert.deepEqual(await site.closed(), { ...each([0], 1), ...each(days(1, 9), 2) });
    assert.equal(await site.warning('pruned_passed_over'), undefined);
  });

  it("waits for each organization's own feed, and lists its old days before it closes them @long", async () => {
    const other = (van, day, hour) => ({
      [fileOf(day, hour, 'events.txt')]: [fix(van, (timeOf(day, hour) - NOON_MS) / 60_000, 52.4, { org: 'other' })],
    });
    const site = await depot({ ...uploads('a', days(0, 9), 10), ...other('x', 1, 11) }, { keepDays: 2, sweepDays: 0 });
    const ofOther = () => site.warehouse.db('period_distances').where('organization_id', 'other');
    for (const day of [2, 6, 8]) await site.night(day);
    assert.deepEqual([(await site.status()).prunedBefore, await ofOther().pluck('pruned_at')], [dateOf(6), [null]]);

    site.write({ ...other('y', 1, 15), ...other('x', 8, 11) });
    for (const day of [9, 10]) await site.night(day);
    assert.deepEqual(await site.vehicles(ofOther().whereNotNull('pruned_at')), each([1], 2));
  });

  it('tells once of a file for a closed day, whichever run found it, and status keeps the warning @long', async () => {
    const site = await depot(uploads('a', days(0, 6), 10), { keepDays: 2 });
    await site.night(4);
    site.write(upload('late', 0, 11));
    await site.byHand(0, 0);
    for (const day of [5, 6]) await site.night(day);
    const [notice, ...more] = await site.notices();
    assert.deepEqual([notice.event, more], ['late_for_closed_days', []]);
    assert.match(notice.text, /5 records in 2019\/06\/01\/11\/gps-late\.csv/);
    assert.equal((await site.warning('pruned_passed_over')).count, 5);
    assert.equal(await site.warning('pruned_passed_over', { from: dateOf(1) }), undefined);
  });

  it('leaves open a day whose file was away when the mapping changed, until it has been read again @long', async () => {
    const site = await depot(uploads('a', days(0, 6), 1), { keepDays: 2, sweepDays: 0 });
    await site.byHand(0, 6);
    const [path, away] = [fileOf(1, 1, 'gps-a.csv'), join(tempFolder('away'), 'file')];
    renameSync(join(site.lake, path), away);
    await site.useMapping({ ...MAPPING, timezone: 'America/Sao_Paulo' });
    const { answer, pruned } = await site.night(6);
    assert.deepEqual(answer.warnings.find(({ code }) => code === 'outdated_files').examples, [path]);
    assert.match(pruned.heldBack, /still owed: 2019-06-02T01\.$/);
    assert.deepEqual((await site.warning('outdated_files')).examples, [path]);

    renameSync(away, join(site.lake, path));
    assert.equal((await site.byHand(6, 6)).files.loaded, 1);
    assert.equal(await site.warning('outdated_files'), undefined);
    await site.night(7);
    assert.deepEqual(await site.closed(), each(days(0, 3), 1));
  });

  it('waits for such a file also where its folder has a local hour, before the open day that it belongs to @long', async () => {
    const mapping = { ...MAPPING, timezone: 'America/Sao_Paulo' };
    const site = await depot(uploads('a', days(0, 6), 1), { mapping, keepDays: 2, sweepDays: 0 });
    await site.night(4);
    rmSync(join(site.lake, fileOf(1, 1, 'gps-a.csv')));
    await site.useMapping({ ...mapping, organization: 'vans' });
    await site.night(6);
    assert.deepEqual(await site.closed(), each([0], 1));
  });

  it('owes no hour that an empty run by hand has read again for a new mapping @long', async () => {
    const site = await depot(uploads('a', [0, 4], 10), { sweepDays: 0 });
    await site.night(5);
    site.beforeStep = async (name) => {
      if (name !== 'listHours') return;
      await site.client.workflow.getHandle(Context.current().info.workflowExecution.workflowId).terminate();
    };
    await site.byHand(0, 0);
    site.beforeStep = () => undefined;
    await site.useMapping({ ...MAPPING, organization: 'vans' });
    await site.byHand(2, 2);
    await site.night(6);
    assert.deepEqual((await site.status()).owed, []);
  });

  it('is entered as cancelled when it is cancelled while it prunes', async () => {
    const site = await depot(uploads('a', days(0, 3), 10), { keepDays: 2 });
    site.beforeStep = async (name) => {
      if (name !== 'pruneOldPositions') return;
      const context = Context.current();
      await site.client.workflow.getHandle(context.info.workflowExecution.workflowId).cancel();
      for (; ; await context.sleep(100)) context.heartbeat();
    };
    await site.night(4);
    assert.deepEqual(await site.warehouse.db('fm_runs').pluck('outcome'), ['cancelled']);
  });
});
