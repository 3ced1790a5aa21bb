import assert from 'node:assert/strict';
import { hourOf } from '../../activities/time/hours';
import { run, startCommand, until } from '../support/command';
import { holdLock } from '../support/hold';
import { fix, NOON_MS, period } from '../support/lakes';
import { daysAgo, fleet, pathOf } from '../support/nights';

const dayOf = (days) => hourOf(daysAgo(days)).slice(0, 10);
const filesOf = (days) =>
  Object.fromEntries(
    days.map((day) => {
      const from = (daysAgo(day) - NOON_MS) / 60_000;
      return [
        pathOf(daysAgo(day)),
        [period(`p${day}`, from, from + 30), fix('v', from, 52.4), fix('v', from + 1, 52.5)],
      ];
    }),
  );

/** A fleet with good nights, and a run by hand over the days from 21 to 20 days ago that `harm` ends half way. */
async function brokenOff(harm) {
  const own = await fleet(filesOf([22, 21, 20, 3, 1]));
  const { env, warehouse, schedule, startWorker, night } = own;
  const command = (args, status) => run(args, { env, status });
  await Promise.all([startWorker(), schedule('create', '--sweep-days', '0', '--lookback-days', '2')]);
  await night(daysAgo(1));
  await command(['start-workflow', '--from', dayOf(22), '--to', dayOf(22)]);

  const held = await holdLock(warehouse, `hour ${hourOf(daysAgo(20))}`);
  // On a Temporal server of its own, as from a laptop: nothing takes the run up again.
  const victim = startCommand(['start-workflow', '--from', dayOf(21), '--to', dayOf(20)], {
    env: { FLEETMETER_SOURCE: env.FLEETMETER_SOURCE, DATABASE_URL: env.DATABASE_URL },
  });
  await held.reached();
  await until(async () => (await own.loaded()).includes(pathOf(daysAgo(21))), 'the first of its files');
  await victim.signal(harm);
  await held.release();
  const closed = () => warehouse.db('period_distances').whereNotNull('pruned_at').orderBy('start').pluck('period_id');
  return { ...own, command, closed };
}

describe('the hours of a run by hand that breaks off', () => {
  for (const harm of ['SIGKILL', 'SIGINT']) {
    it(`are owed after ${harm}: status says so, prune stops before them, and the next night loads them @long`, async () => {
      const { command, check, night, loaded, closed } = await brokenOff(harm);
      const hours = `${dayOf(21)}T00 to ${dayOf(20)}T23`;
      assert.match(await check(1), new RegExp(`still owed: ${hours}`));
      const { owed, warnings } = (await command(['status', '--json'])).json;
      assert.deepEqual(owed, [{ from: `${dayOf(21)}T00`, to: `${dayOf(20)}T23` }]);
      assert.deepEqual(warnings.find(({ code }) => code === 'owed_hours').examples, [hours]);
      assert.match((await command(['status'])).stdout, new RegExp(`\n  - ${hours}\n\n`));

      const pruned = await command(['prune', '--before', dayOf(10), '--yes', '--json']);
      assert.match(pruned.stderr, new RegExp(`stops before ${dayOf(21)}, not ${dayOf(10)}, .* owed: ${hours}`));
      assert.deepEqual([pruned.json.before, await closed()], [dayOf(21), ['p22']]);

      await night(daysAgo(2));
      assert.ok((await loaded()).includes(pathOf(daysAgo(20))));
      assert.deepEqual((await command(['status', '--json'])).json.owed, []);
    });
  }

  it('can be given up, in part or whole', async () => {
    const { command, night, loaded, closed } = await brokenOff('SIGKILL');
    const giveUp = (day, ...more) => ['give-up', '--from', dayOf(day), '--to', dayOf(day), ...more];
    assert.match((await command(giveUp(22), 1)).stderr, /None of those hours is owed.* Still owed: /);
    assert.match(
      (await command(giveUp(21))).stdout,
      new RegExp(`^Gave up 24 hours: .* Still owed: ${dayOf(20)}T00 to`),
    );
    assert.deepEqual((await command(giveUp(20, '--json'))).json.owed, []);

    await night(daysAgo(2));
    assert.ok(!(await loaded()).includes(pathOf(daysAgo(20))));
    await command(['prune', '--before', dayOf(10), '--yes']);
    assert.deepEqual(await closed(), ['p22', 'p21']);
  });
});

describe('status --max-data-age', () => {
  it('fails where the nights are good but the newest fix is old, whatever a wrong clock says @long', async () => {
    const files = filesOf([3]);
    files[pathOf(daysAgo(3))].push(fix('v', (daysAgo(-400) - NOON_MS) / 60_000, 52.4));
    const { env, schedule, startWorker, nightsEnded } = await fleet(files);
    const status = (args, exit) => run(['status', ...args], { env, status: exit });
    assert.match((await status(['--max-data-age', '36h'], 1)).stderr, /No fix is loaded/);
    await Promise.all([startWorker(), schedule('create')]);
    await schedule('trigger');
    await nightsEnded(1);
    await status(['--check', '--max-data-age', '4d'], 0);
    const tooOld = /The newest fix is .* old, and --max-data-age is /;
    assert.match((await status(['--check', '--max-data-age', '36h'], 1)).stderr, tooOld);
    assert.match((await status(['--json', '--max-data-age', '36h'], 1)).json.error, tooOld);
  });
});
