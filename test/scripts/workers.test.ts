import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { resolveSettings } from '../../worker/settings';
import { taskQueueOf } from '../../worker/task-queue';
import { exits, ingestArgs, run, startCommand, until } from '../support/command';
import { holdLedgerEntry, holdLock } from '../support/hold';
import { hourFolder, hourlyLake, writeLake } from '../support/lakes';
import { PASSWORD } from '../support/servers/database-server';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { cleanTables, newWarehouse, publicTables } from '../support/warehouses';
import { temporalClient } from '../support/workflows';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Every string and payload of a history, as text. */
const textOf = (value) =>
  value instanceof Uint8Array
    ? Buffer.from(value).toString()
    : value && typeof value === 'object'
      ? Object.values(value).map(textOf).join(' ')
      : String(value);

describe('worker', () => {
  let env;
  before(async () => (env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address }));

  async function startWorker(lake, url, ...more) {
    const worker = startCommand(['worker', '--source', lake, '--database', url, ...more], { env });
    await worker.prints(/Worker ready/);
    return worker;
  }
  const detach = async (lake, url, ...more) => run(ingestArgs(lake, url, '--detach', '--json', ...more), { env });
  const handleOf = async ({ json }) => (await temporalClient()).workflow.getHandle(json.workflow_id);

  it('takes only the runs of its lake and warehouse, whatever password they were started with @long', async () => {
    const lake = hourlyLake(2);
    const url = await newDatabaseUrl('mysql');
    const stranger = await startWorker(lake, await newDatabaseUrl('mysql'));
    const started = await detach(lake, Object.assign(new URL(url), { password: 'the-old-password' }).href);
    assert.equal(started.json.worker_polling, false);
    assert.match(started.stderr, /no worker is polling/);
    assert.ok(started.json.url.endsWith(`/namespaces/default/workflows/${started.json.workflow_id}`));

    const worker = await startWorker(lake, url, '--log-level', 'debug');
    const handle = await handleOf(started);
    assert.equal((await handle.result()).files.loaded, 2);
    assert.deepEqual(await publicTables(url), await cleanTables(lake));
    assert.equal((await detach(lake, url)).json.worker_polling, true);

    await Promise.all([worker, stranger].map(async (one) => exits(await one.signal('SIGTERM'))));
    const written = textOf((await handle.fetchHistory()).events) + worker.stderr + started.stdout + started.stderr;
    assert.match(written, /2019-06-01T13/);
    for (const secret of [PASSWORD, encodeURIComponent(PASSWORD), 'the-old-password'])
      assert.ok(!written.includes(secret));
    for (const line of worker.stderr.trimEnd().split('\n')) assert.match(JSON.parse(line).level, /^[A-Z]+$/);
  });

  it('shares a backfill with a second one, which finishes it when the first is killed @long', async () => {
    const lake = hourlyLake(60);
    const warehouse = await newWarehouse('mysql');
    const workers = await Promise.all([1, 2].map(() => startWorker(lake, warehouse.url, '--concurrency', '2')));
    const held = await holdLedgerEntry(warehouse, `${hourFolder(30)}/events.txt`);
    const command = startCommand(ingestArgs(lake, warehouse.url, '--no-worker', '--json'), { env });
    const handle = (await temporalClient()).workflow.getHandle((await command.prints(/Workflow (\S+)\n/))[1]);
    await held.reached();
    const pending = await until(async () => {
      const { pendingActivities } = (await handle.describe()).raw;
      return pendingActivities.length === 1 && pendingActivities[0];
    }, 'the other hours');
    await workers.find(({ pid }) => pending.lastWorkerIdentity.startsWith(`${pid}@`)).signal('SIGKILL');
    await held.release();

    assert.deepEqual((await exits(command)).json.files, { loaded: 60, unchanged: 0, failed: 0 });
    assert.deepEqual(await publicTables(warehouse), await cleanTables(lake));
    const starts = (await handle.fetchHistory()).events.flatMap(
      (event) => event.activityTaskStartedEventAttributes ?? [],
    );
    assert.equal(new Set(starts.map(({ identity }) => identity)).size, 2);
    assert.ok(starts.some(({ attempt }) => attempt === 2));
  });

  it('finishes the activity in hand at SIGTERM', async () => {
    const lake = hourlyLake(1);
    const warehouse = await newWarehouse('mysql');
    const worker = await startWorker(lake, warehouse.url);
    const held = await holdLock(warehouse, 'hour 2019-06-01T12');
    const handle = await handleOf(await detach(lake, warehouse.url));
    await held.reached();
    void worker.signal('SIGTERM');
    await worker.prints(/DRAINING|STOPPING/);
    await held.release();
    await exits(worker);
    assert.equal((await warehouse.db('source_files')).length, 1);
    assert.deepEqual(
      (await handle.describe()).raw.pendingActivities.filter(({ activityType }) => activityType.name === 'loadHours'),
      [],
    );
  });

  it('hands back an activity that outlasts the drain, and the run goes on with the next worker @long', async () => {
    const lake = hourlyLake(1);
    const warehouse = await newWarehouse('mysql');
    const worker = await startWorker(lake, warehouse.url, '--drain-seconds', '0');
    const held = await holdLock(warehouse, 'hour 2019-06-01T12');
    const handle = await handleOf(await detach(lake, warehouse.url));
    await held.reached();
    await exits(await worker.signal('SIGTERM'));
    await held.release();
    await startWorker(lake, warehouse.url);
    assert.equal((await handle.result()).files.loaded, 1);
  });

  it("serves the SDK's metrics and its own", async () => {
    const lake = writeLake({ [`${hourFolder(0)}/bad.txt`]: 'no\n' }, hourlyLake(2));
    const url = await newDatabaseUrl('sqlite');
    const port = await freePort();
    await startWorker(lake, url, '--metrics', String(port));
    await run(ingestArgs(lake, url, '--no-worker'), { env });
    const metrics = await until(
      async () => {
        const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
        return /^fleetmeter_last_good_run_timestamp_seconds\S* \d{10}/m.test(text) && text;
      },
      'the time of the good run',
      { withinMs: 30_000 },
    );
    assert.match(metrics, /^fleetmeter_files\S*outcome="loaded"\S* 3$/m);
    assert.match(metrics, /^fleetmeter_events\S* 25$/m);
    assert.match(metrics, /^fleetmeter_rejects\S* 1$/m);
    assert.match(metrics, /^temporal_activity_execution_latency/m);
  });

  it('keeps the names of task queues, which schedules store', () => {
    const queue = (database) => taskQueueOf(resolveSettings({ source: 's3://bucket/events/', database }, {}));
    assert.equal(queue('mysql://a:b@db.example/fleet'), 'fleetmeter-2dc87660e9ec');
    assert.equal(queue('mysql://c:d@DB.example:3306/fleet?sslmode=verify-full'), queue('mysql://a:b@db.example/fleet'));
    assert.equal(queue('mysql://127.0.0.1/fleet'), queue('mysql://localhost/fleet'));
    assert.notEqual(queue('mysql://db.example/other'), queue('mysql://db.example/fleet'));
  });
});

describe('dev', () => {
  it('is found by other commands, and keeps history and schedules across a stop and a kill', async () => {
    const options = { cwd: tempFolder('cwd'), env: { FLEETMETER_SOURCE: hourlyLake(2) } };
    const startDev = async () => {
      const dev = startCommand(['dev'], options);
      const [, uiUrl, address] = await dev.prints(/Web UI: +(http:\/\/127\.0\.0\.1:\d+)\nTemporal: +(\S+)\n.*Ready/s);
      return { dev, uiUrl, client: await temporalClient(address) };
    };
    assert.match((await run(['schedule', 'create', '--at', '04:45'], options)).stderr, /only while "fleetmeter dev"/);

    const first = await startDev();
    assert.match((await run(['dev'], { ...options, status: 1 })).stderr, /already running/);
    const { json } = await run(['start-workflow', '--from', '2019-06-01', '--detach', '--json'], options);
    assert.ok(json.url.startsWith(first.uiUrl));
    await first.client.workflow.getHandle(json.workflow_id).result();
    await exits(await first.dev.signal('SIGINT'));

    await (await startDev()).dev.signal('SIGKILL');
    const { client } = await startDev();
    assert.equal((await client.workflow.getHandle(json.workflow_id).result()).files.loaded, 2);
    assert.equal((await run(['schedule', 'show', '--json'], options)).json.at, '04:45');
  });
});
