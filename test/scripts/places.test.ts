import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { realpathSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { exits, run, startCommand, until } from '../support/command';
import { hourlyLake, NOON_MS, writeLake } from '../support/lakes';
import { filesAt, fireNight, fleet } from '../support/nights';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { cleanTables, publicTables, using } from '../support/warehouses';
import { temporalClient } from '../support/workflows';

describe('two warehouses at one address', () => {
  it('share a task queue, and no run or schedule @long', async () => {
    const lake = hourlyLake(20);
    const urls = [await newDatabaseUrl('mysql'), await newDatabaseUrl('mysql')];
    const env = {
      TEMPORAL_ADDRESS: (await sharedTemporal()).address,
      FLEETMETER_SOURCE: lake,
      FLEETMETER_TASK_QUEUE: `queue-${randomUUID()}`,
    };
    const [own, other] = urls.map((url) => ({ env: { ...env, DATABASE_URL: url } }));
    const count = (url) =>
      using(url, async ({ db }) => [(await db('source_files')).length, (await db('fm_runs')).length]);
    await startCommand(['worker'], other).prints(/Worker ready/);

    const waiting = startCommand(['start-workflow', '--from', '2019-06-01', '--no-worker'], own);
    await waiting.prints(/another warehouse at the same address.*--task-queue/);
    await startCommand(['worker'], own).prints(/Worker ready/);
    await exits(waiting);
    await run(['start-workflow', '--from', '2019-06-01', '--force'], own);

    await run(['schedule', 'create'], own);
    assert.match((await run(['schedule', 'create'], { ...other, status: 1 })).stderr, /belongs to another warehouse/);
    await (await fireNight(await temporalClient(), `${env.FLEETMETER_TASK_QUEUE}-nightly`, '2019-06-03')).result();
    await run(['schedule', 'delete'], own);
    assert.deepEqual(
      [await count(urls[0]), await count(urls[1])],
      [
        [20, 3],
        [0, 0],
      ],
    );
  });
});

describe('a worker with another mapping', () => {
  it('takes no part in a run @long', async () => {
    const lake = hourlyLake(12);
    const url = await newDatabaseUrl('mysql');
    const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address, FLEETMETER_SOURCE: lake, DATABASE_URL: url };
    const cwd = writeLake({ 'fleetmeter.json': '{"organization": "other"}' });
    const stranger = startCommand(['worker', '--log-level', 'debug'], { env, cwd });
    await stranger.prints(/Worker ready/);
    await run(['start-workflow', '--from', '2019-06-01'], { env });
    assert.deepEqual(await publicTables(url), await cleanTables(lake));
    assert.doesNotMatch(stranger.stderr, /"activityType":"(?!findWorker)/);
  });
});

describe('a schedule', () => {
  it('is created on the running dev from any folder, or refused, and says where it is @long', async () => {
    const env = { FLEETMETER_SOURCE: hourlyLake(1) };
    const database = ['--database', await newDatabaseUrl('sqlite')];
    const dev = startCommand(['dev', ...database], { env });
    await dev.prints(/Ready/);
    const home = join(realpathSync(dev.cwd), '.fleetmeter');
    assert.ok(
      (await run(['schedule', 'create'], { env, status: 1 })).stderr.includes(
        `dev is running with the state folder ${home}`,
      ),
    );
    const created = await run(['schedule', 'create', ...database], { env });
    assert.ok(created.stdout.includes(`It is kept in the state folder ${home}.`), created.stdout);
    assert.equal((await run(['schedule', 'show', '--json', ...database], { env, cwd: dev.cwd })).json.at, '02:30');
  });

  it('can be listed and deleted after its lake has moved, which no wrong folder passes for @long', async () => {
    const { lake, env, scheduleId, schedule } = await fleet(filesAt([NOON_MS]));
    await Promise.all([run(['start-workflow', '--from', '2019-06-01'], { env }), schedule('create')]);
    renameSync(lake, `${lake}-moved`);
    const move = (source, status) =>
      run(['start-workflow', '--from', '2019-06-01', '--source', source, '--lake-moved'], { env, status });
    assert.match(
      (await move(writeLake(filesAt([NOON_MS], 'other.txt')), 1)).stderr,
      /has none of the files that were loaded/,
    );
    assert.ok((await move(`${lake}-moved`, 0)).stderr.includes(`schedule delete ${scheduleId}`));

    const moved = { env: { ...env, FLEETMETER_SOURCE: `${lake}-moved` } };
    const listed = async () =>
      (await run(['schedule', 'list', '--json'], moved)).json.schedules.find(
        ({ schedule_id }) => schedule_id === scheduleId,
      );
    assert.equal((await until(listed, 'the list')).lake, lake);
    await run(['schedule', 'show', scheduleId], moved);
    await run(['schedule', 'delete', scheduleId], moved);
    assert.equal(await listed(), undefined);
  });
});
