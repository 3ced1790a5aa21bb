import assert from 'node:assert/strict';
import { Context } from '@temporalio/activity';
import { withdrawPaths } from '../../activities/loading/withdrawal';
import { openLake } from '../../index';
import { depot, fileOf, MAPPING, spanTable, timeOf, trip, upload, uploads } from '../support/depot';

const withdraw = async ({ warehouse, lake }, path) => withdrawPaths(warehouse, await openLake(lake), [path]);
const garbled = (van, day) => ({
  [fileOf(day, 10, `gps-${van}.csv`)]: trip(van, day, 10).replace(/\d{4}-\d\d-\d\d/g, 'yesterday'),
});

describe('a night that rejects most of what it reads', () => {
  it('fails, and so do later ones, until each file is mended or withdrawn', async () => {
    const site = await depot(upload('a', 0, 10), { keepDays: 2 });
    await site.night(1);
    site.write({ ...garbled('a', 1), ...garbled('b', 1) });
    assert.match(
      (await site.night(2)).error,
      /^Most records were rejected: 10 of 10 in 2 files, as in \S+gps-a\.csv: .*yesterday/,
    );
    site.write(uploads('a', [2, 3, 4, 5], 10));
    await site.byHand(0, 5);
    assert.match((await site.night(5)).error, /^Most records were rejected: 10 of 10/);
    assert.match((await site.status()).nightProblems.join(), /still owed: 2019-06-02T10/);

    site.write(upload('a', 1, 10));
    assert.match((await site.night(6)).error, /^Most records were rejected: 5 of 5 in 1 file/);
    assert.deepEqual(await site.closed(), {});
    await withdraw(site, fileOf(1, 10, 'gps-b.csv'));
    assert.equal((await site.night(7)).error, undefined);
    assert.deepEqual(
      (await site.notices()).map(({ event }) => event),
      ['night_failed', 'night_failed', 'night_failed', 'nights_good_again'],
    );
  });

  it('is judged by the next if it was killed first, and not at all under a limit of its own @long', async () => {
    const site = await depot(garbled('a', 0));
    site.beforeStep = async (name) => {
      if (name !== 'listStalePeriods') return;
      await site.client.workflow.getHandle(Context.current().info.workflowExecution.workflowId).terminate();
    };
    await site.night(1);
    site.beforeStep = () => undefined;
    assert.match((await site.night(2)).error, /^Most records were rejected/);
    assert.equal((await site.night(3, { maxRejected: '100%' })).error, undefined);
    assert.doesNotMatch((await site.status()).nightProblems.join(), /owed/);
  });

  it('is not one that rejects half @long', async () => {
    const site = await depot({ ...garbled('a', 0), ...upload('b', 0, 10) });
    assert.equal((await site.night(1)).error, undefined);
  });
});

describe('a night whose only file of breaks has a renamed column', () => {
  const path = fileOf(1, 12, 'breaks.csv');
  const files = { ...upload('a', 1, 10), [path]: spanTable('van,since,to', 'a', timeOf(1, 11), timeOf(1, 12)) };

  for (const isFirst of [true, false]) {
    it(`fails that file alone, until it is withdrawn, as ${isFirst ? 'the first night' : 'a later night @long'}`, async () => {
      const site = await depot(upload('a', 0, 10));
      if (!isFirst) await site.night(1);
      site.write(files);
      assert.match((await site.night(2)).error, /^Cannot read \S+breaks\.csv: .*"from"/);
      assert.deepEqual(await site.vehicles(), { '2019-06-01-day': 1, '2019-06-02-day': 1 });
      assert.match((await site.byHand(1, 1)).error, /^Cannot read \S+breaks\.csv/);

      await withdraw(site, path);
      await site.useMapping({ ...MAPPING, organization: 'vans' });
      assert.equal((await site.night(3)).error, undefined);
    });
  }

  it('still refuses a new mapping with a wrong heading, before it reads anything by it', async () => {
    const site = await depot(upload('a', 1, 10));
    await site.night(2);
    const [gps] = MAPPING.files;
    await site.useMapping({ files: [{ ...gps, fields: { ...gps.fields, time: 'when' } }] });
    assert.match((await site.night(2)).error, /^The mapping's files\[0\]\.fields\.time is "when"/);
    assert.deepEqual(await site.vehicles(), { '2019-06-02-day': 1 });
  });
});

describe('notices', () => {
  it('arrive in order though the first is refused for a while', async () => {
    const answers = Array(1000).fill(503);
    const site = await depot(garbled('a', 0), { hookAnswers: answers });
    await site.night(1);
    await site.night(2);
    site.write(upload('a', 0, 10));
    await site.night(3);
    answers.length = 0;
    assert.deepEqual(
      (await site.notices()).map(({ night, event }) => `${night.slice(0, 10)} ${event}`),
      ['2019-06-02 night_failed', '2019-06-03 night_failed', '2019-06-04 nights_good_again'],
    );
  });
});
