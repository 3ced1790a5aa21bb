import assert from 'node:assert/strict';
import { DAY_MS } from '../../activities/time/dates';
import { hourOf } from '../../activities/time/hours';
import { exits, ingestArgs, run, startCommand, until } from '../support/command';
import { hourlyLake, writeLake } from '../support/lakes';
import { ENGINES, newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { cleanTables, publicTables } from '../support/warehouses';
import { temporalClient } from '../support/workflows';
import { released, RELEASES } from './releases';

const HOURS = 90;
const yesterday = () => ({ [`${hourOf(Date.now() - DAY_MS).replace(/[-T]/g, '/')}/events.txt`]: '' });

async function lastNightIsDone(options) {
  const lastRun = async () => (await run(['schedule', 'show', '--json'], options)).json.last_runs[0];
  const { outcome, detail } = await until(async () => {
    const night = await lastRun();
    return night?.outcome !== 'running' && night;
  }, 'the night to end');
  assert.equal(outcome, 'done', detail);
  return detail;
}

for (const format of Object.keys(RELEASES)) {
  describe(`what the release of format ${format} left in Temporal @long`, function () {
    this.timeout(900_000);

    for (const engine of ENGINES) {
      it(`goes on under a new worker on ${engine}: a run in flight, and the schedule`, async () => {
        const { bin } = await released(format);
        const [lake, url] = [hourlyLake(HOURS), await newDatabaseUrl(engine)];
        const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address, FLEETMETER_SOURCE: lake, DATABASE_URL: url };
        const [{ json }] = await Promise.all([
          run(ingestArgs(lake, url, '--detach', '--json', '--concurrency', '1'), { env, bin }),
          run(['schedule', 'create', '--at', '04:45'], { env, bin }),
        ]);
        const handle = (await temporalClient()).workflow.getHandle(json.workflow_id);
        const completed = async () =>
          (await handle.fetchHistory()).events.filter((event) => event.activityTaskCompletedEventAttributes).length;
        const old = startCommand(['worker'], { env, bin });
        await until(async () => (await completed()) >= 5, 'the first hours');
        await exits(await old.signal('SIGTERM'));
        assert.ok((await completed()) < HOURS, 'the run is still loading');

        startCommand(['worker'], { env });
        assert.deepEqual((await handle.result()).files, { loaded: HOURS, unchanged: 0, failed: 0 });
        assert.deepEqual(await publicTables(url), await cleanTables(lake));

        writeLake(yesterday(), lake);
        await run(['schedule', 'trigger'], { env });
        assert.match(await lastNightIsDone({ env }), /: 1 file loaded/);
        assert.equal((await run(['schedule', 'show', '--json'], { env })).json.at, '04:45');
      });
    }

    it('opens from the state folder, with its warehouse and its schedule', async () => {
      const { bin } = await released(format);
      const lake = hourlyLake(2);
      const options = { cwd: tempFolder('cwd'), env: { FLEETMETER_SOURCE: lake } };
      await run(['start-workflow', '--from', '2019-06-01'], { ...options, bin });
      await run(['schedule', 'create'], { ...options, bin });

      await startCommand(['dev'], options).prints(/Ready/);
      writeLake(yesterday(), lake);
      await run(['schedule', 'trigger'], options);
      assert.match(await lastNightIsDone(options), /: 1 file loaded/);
      assert.equal((await run(['status', '--json'], options)).json.totals.files, 3);
    });
  });
}
