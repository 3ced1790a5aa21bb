import assert from 'node:assert/strict';
import { DAY_MS, HOUR_MS } from '../../activities/time/dates';
import { hourOf } from '../../activities/time/hours';
import { run } from '../support/command';
import { writeLake } from '../support/lakes';
import { filesAt, fleet } from '../support/nights';
import { tempFolder } from '../support/servers/temp-folder';

// Half a day from now, so that no night falls due during a test, and the last three lie 12, 36 and 60 hours back.
const nightlyAt = () => ['--at', `${hourOf(Date.now() + 12 * HOUR_MS).slice(-2)}:00`];
const upToToday = () => ['--from', hourOf(Date.now() - 3 * DAY_MS), '--to', hourOf(Date.now())];
const smallFleet = () => fleet(filesAt([Date.now() - DAY_MS]), { url: `sqlite:${tempFolder('db')}/a.db` });
const nightsOf = ({ queued_runs, last_runs }) => queued_runs + last_runs.length;

// Temporal keeps one pending change of a schedule, which the next replaces.
describe('changes to a schedule that follow each other closely', () => {
  it('queue every night of a backfill up to today, on a schedule that was just created @long', async () => {
    // It is a race, which a busy server loses.
    const fleets = await Promise.all(Array.from({ length: 8 }, smallFleet));
    await Promise.all(fleets.map(({ schedule }) => schedule('create', ...nightlyAt())));
    await Promise.all(fleets.map(({ schedule }) => schedule('backfill', ...upToToday())));
    const queued = await Promise.all(fleets.map(({ show }) => show().then(nightsOf)));
    assert.deepEqual(queued, Array(8).fill(4));
  });

  it('run the nights of a backfill before the one that covers today', async () => {
    const { schedule, show, startWorker, nightsEnded } = await smallFleet();
    await Promise.all([schedule('create', ...nightlyAt()), startWorker()]);
    await schedule('backfill', ...upToToday());
    assert.deepEqual(
      (await nightsEnded(4)).map(({ outcome }) => outcome),
      Array(4).fill('done'),
    );
    const times = (await show()).last_runs.map(({ scheduled_at }) => scheduled_at);
    assert.deepEqual(times, times.toSorted().reverse());
  });

  it('all take effect where each command starts and stops the server @long', async () => {
    const env = { FLEETMETER_SOURCE: writeLake(filesAt([Date.now() - DAY_MS])), FLEETMETER_HOME: tempFolder('home') };
    const schedule = (...args) => run(['schedule', ...args], { env });
    const state = async () => {
      const { json } = await schedule('show', '--json');
      return { paused: json.paused, nights: nightsOf(json), lookbackDays: json.lookback_days };
    };
    await schedule('create', ...nightlyAt());
    await schedule('pause');
    await schedule('trigger');
    await schedule('backfill', ...upToToday());
    await schedule('trigger');
    assert.deepEqual(await state(), { paused: true, nights: 6, lookbackDays: 3 });

    await schedule('create', ...nightlyAt(), '--lookback-days', '2');
    await schedule('resume');
    await schedule('trigger');
    assert.deepEqual(await state(), { paused: false, nights: 7, lookbackDays: 2 });
  });
});
