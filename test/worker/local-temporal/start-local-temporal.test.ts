import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { findProgram } from '../../../worker/programs/find-program';
import { installTemporal } from '../../../worker/local-temporal/install-temporal';
import { startLocalTemporal, type LocalTemporal } from '../../../worker/local-temporal/start-local-temporal';
import { tempFolder } from '../../support/servers/temp-folder';
import { eventually, folderWithScript, isListening, portOf, startParent, withEnv } from './fixtures';

/** Lets a script count on one start of the real program, which may be one that lacks the flag. */
const WITHOUT_NEWS_FLAG = 'for a; do shift; [ "$a" = --ui-disable-news-fetch ] || set -- "$@" "$a"; done';

describe('the local Temporal server', () => {
  let program: string;
  const cleanups: (() => unknown)[] = [];

  before(async () => (program = findProgram('temporal') ?? (await installTemporal())));
  afterEach(async () => {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  });

  async function start(options?: Parameters<typeof startLocalTemporal>[0]) {
    const server = await startLocalTemporal(options);
    cleanups.push(() => server.stop());
    return server;
  }

  function clientOf(server: LocalTemporal) {
    // No interceptors means no retries, so a call that comes too early fails.
    const connection = Connection.lazy({ address: server.address, interceptors: [] });
    cleanups.push(() => connection.close());
    return new Client({ connection });
  }

  async function startWorkflowAndSchedule(client: Client) {
    await client.workflow.start('ingest', { workflowId: 'kept', taskQueue: 'unserved' });
    const schedule = await client.schedule.create({
      scheduleId: 'nightly',
      spec: { intervals: [{ every: '1 day' }] },
      action: { type: 'startWorkflow', workflowType: 'ingest', taskQueue: 'unserved' },
    });
    assert.equal((await schedule.describe()).scheduleId, 'nightly');
  }

  async function takePort() {
    const listener = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(listener, 'listening');
    cleanups.push(() => listener.close());
    return (listener.address() as AddressInfo).port;
  }

  const withTemporalOnPath = <T>(script: string, body: () => Promise<T>) =>
    withEnv({ PATH: folderWithScript('temporal', script) + delimiter + process.env.PATH }, body);

  it('takes workflows and schedules as soon as it has started, beside another', async () => {
    const servers = await Promise.all(
      [1, 2].map(async () => {
        const server = await start();
        await startWorkflowAndSchedule(clientOf(server));
        return server;
      }),
    );
    assert.notEqual(servers[0]!.address, servers[1]!.address);
  });

  it('serves its Web UI, listens on loopback only, and is gone when stopped', async () => {
    const server = await start();
    assert.match(await (await fetch(server.uiUrl)).text(), /<html/i);
    await eventually('the UI reached the server', async () => (await fetch(`${server.uiUrl}/api/v1/namespaces`)).ok);
    for (const port of [portOf(server.address), portOf(server.uiUrl)]) {
      assert.equal(await isListening(port), true);
      // On Linux, a listener on every address would answer here too.
      if (process.platform === 'linux') assert.equal(await isListening(port, '127.0.0.2'), false);
    }
    await server.stop();
    await server.exited;
    assert.equal(await isListening(portOf(server.address)), false);
  });

  it('keeps history and schedules in a file across a restart on other ports', async () => {
    const dbFile = join(tempFolder('state'), "new földer, it's #1 100%", 'temporal.db');
    const first = await start({ dbFile });
    await startWorkflowAndSchedule(clientOf(first));
    assert.ok(existsSync(`${dbFile}-wal`));
    await first.stop();

    const client = clientOf(await start({ dbFile }));
    assert.equal((await client.workflow.getHandle('kept').describe()).status.name, 'RUNNING');
    const schedule = client.schedule.getHandle('nightly');
    await schedule.trigger();
    await eventually('the schedule fired', async () => (await schedule.describe()).info.numActionsTaken === 1);
  });

  for (const option of ['port', 'uiPort']) {
    it(`names a given ${option} that is taken`, async () => {
      const port = await takePort();
      await assert.rejects(start({ [option]: port }), {
        name: 'FleetmeterError',
        message: new RegExp(`cannot use port ${port}: another program`),
      });
    });
  }

  it('does not take another server on the given ports for its own', async () => {
    const other = await start();
    await assert.rejects(start({ port: portOf(other.address), uiPort: portOf(other.uiUrl) }), /cannot use port/);
  });

  it('refuses one port for both the server and its UI', async () => {
    await assert.rejects(start({ port: 20001, uiPort: 20001 }), { name: 'UsageError' });
  });

  it('tries other ports when it loses the race for one', async () => {
    const log = join(tempFolder('log'), 'attempts');
    // The first attempt is steered onto a port that is taken.
    const script = `${WITHOUT_NEWS_FLAG}; [ -e '${log}' ] || set -- "$@" --port ${await takePort()}; echo try >>'${log}'; exec '${program}' "$@"`;
    const server = await withTemporalOnPath(script, start);
    assert.equal(readFileSync(log, 'utf8'), 'try\ntry\n');
    assert.equal(await isListening(portOf(server.address)), true);
  });

  it("is not disturbed by the user's Temporal settings @long", async () => {
    const home = tempFolder('home');
    mkdirSync(join(home, '.config/temporalio'), { recursive: true });
    for (const name of ['temporal.toml', 'temporal.yaml'])
      writeFileSync(join(home, '.config/temporalio', name), '[: {');
    const settings = {
      HOME: home,
      XDG_CONFIG_HOME: join(home, '.config'),
      TEMPORAL_ADDRESS: '127.0.0.1:1',
      TEMPORAL_PROFILE: 'missing',
      TEMPORAL_ENV: 'missing',
      TEMPORAL_TLS: 'true',
      TEMPORAL_UI_PUBLIC_PATH: '/elsewhere',
    };
    const server = await withEnv(settings, () => withTemporalOnPath(`exec '${program}' "$@"`, start));
    await startWorkflowAndSchedule(clientOf(server));
  });

  it("shows the server's own words when it cannot start", async () => {
    const dbFile = join(tempFolder('state'), 'temporal.db');
    writeFileSync(dbFile, 'This is not a database. '.repeat(100));
    await assert.rejects(start({ dbFile }), { name: 'FleetmeterError', message: /did not start[^]*not a database/ });
  });

  it('uses the one on PATH that lacks only the flag against news', async () => {
    const log = join(tempFolder('log'), 'starts');
    const refusal = 'echo "Error: unknown flag: --ui-disable-news-fetch" >&2; exit 1';
    const script = `case "$*" in *news-fetch*) ${refusal};; esac; echo start >>'${log}'; exec '${program}' "$@"`;
    const server = await withTemporalOnPath(script, () => start({ onNotice: (line) => assert.fail(line) }));
    assert.equal(readFileSync(log, 'utf8'), 'start\n');
    await startWorkflowAndSchedule(clientOf(server));
  });

  it('uses its own copy when the one on PATH is too old', async () => {
    const notices: string[] = [];
    const server = await withTemporalOnPath('echo "Error: unknown flag: --ui-disable-news-fetch" >&2; exit 1', () =>
      start({ onNotice: (line) => notices.push(line) }),
    );
    assert.match(notices[0]!, /is not a recent Temporal CLI/);
    assert.equal(await isListening(portOf(server.address)), true);
  });

  it('prints nothing, survives Ctrl-C, and dies with a killed parent, losing nothing', async () => {
    const dbFile = join(tempFolder('state'), 'temporal.db');
    const parent = startParent(`
      process.on('SIGINT', () => console.log('interrupted'));
      process.stdin.on('end', process.exit).resume();
      require('./worker/local-temporal/start-local-temporal')
        .startLocalTemporal({ dbFile: ${JSON.stringify(dbFile)} })
        .then((server) => console.log(server.address));
    `);
    cleanups.push(parent.closeInput);
    const address = await parent.nextLine();
    assert.match(address, /^127\.0\.0\.1:\d+$/);

    process.kill(-parent.pid, 'SIGINT');
    assert.equal(await parent.nextLine(), 'interrupted');
    await startWorkflowAndSchedule(clientOf({ address } as LocalTemporal));

    process.kill(-parent.pid, 'SIGKILL');
    await eventually('the server died', async () => !(await isListening(portOf(address))));
    const client = clientOf(await start({ dbFile }));
    assert.equal((await client.schedule.getHandle('nightly').describe()).scheduleId, 'nightly');
  });
});
