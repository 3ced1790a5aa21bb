import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { after, before, describe, it } from 'mocha';
import { eventually, isListening, startParent } from '../../worker/local-temporal/fixtures';
import { PASSWORD, startDatabaseServer, type DatabaseServer } from './database-server';
import { runSql } from './run-sql';

/** The first start on a machine downloads the server. */
const SET_UP_TIMEOUT_MS = 600_000;

for (const engine of ['mysql', 'mariadb', 'postgres'] as const) {
  describe(`a ${engine} server for tests @long`, () => {
    let server: DatabaseServer;

    before(async function () {
      this.timeout(SET_UP_TIMEOUT_MS);
      server = await startDatabaseServer(engine, { tls: true });
    });
    after(() => server?.stop());

    it('is the engine that was asked for, and wants its password', async () => {
      const url = new URL(await server.createDatabase());
      assert.equal(decodeURIComponent(url.password), PASSWORD);
      const [row] = await runSql(url.href, 'SELECT version() AS version');
      assert.equal(
        /MariaDB|PostgreSQL/.exec(String(row?.version))?.[0],
        { mysql: undefined, mariadb: 'MariaDB', postgres: 'PostgreSQL' }[engine],
      );
      url.password = 'wrong';
      await assert.rejects(runSql(url.href, 'SELECT 1'), /Access denied|authentication failed/);
    });

    it('has a certificate for localhost only, from one of its two authorities', async () => {
      const byName = (await server.createDatabase()).replace('127.0.0.1', 'localhost');
      const trusting = (file?: string): { ca: string } => ({ ca: readFileSync(file ?? '', 'utf8') });
      assert.deepEqual(await runSql(byName, 'SELECT 1 AS one', trusting(server.caFile)), [{ one: 1 }]);
      await assert.rejects(runSql(byName, 'SELECT 1', trusting(server.otherCaFile)), /certificate/);
      const certificate = new X509Certificate(readFileSync(join(dirname(server.caFile ?? ''), 'server.pem')));
      assert.equal(certificate.subjectAltName, 'DNS:localhost');
    });

    it('keeps what was committed across a kill and a restart, until its database is dropped', async () => {
      const url = await server.createDatabase();
      await runSql(url, 'CREATE TABLE kept (n INT)');
      await runSql(url, 'INSERT INTO kept VALUES (7)');
      for (const how of ['kill', 'graceful'] as const) {
        await server.restart(how, async () => assert.equal(await isListening(server.port), false));
        assert.deepEqual(await runSql(url, 'SELECT n FROM kept'), [{ n: 7 }]);
      }
      await server.dropDatabase(url);
      await assert.rejects(runSql(url, 'SELECT 1'), /Unknown database|does not exist/);
    });
  });
}

describe('the shared servers @long', () => {
  it('leave neither a process nor a file when the tests are killed', async () => {
    const parent = startParent(`
      process.stdin.on('end', process.exit).resume();
      const { newDatabaseUrl } = require('./test/support/servers/shared-servers');
      delete process.env.FLEETMETER_TEST_POSTGRES_URL;
      Promise.all([newDatabaseUrl('postgres'), newDatabaseUrl('sqlite')]).then((urls) => console.log(urls.join('\\n')));
    `);
    const port = Number(new URL(await parent.nextLine()).port);
    const folder = (await parent.nextLine()).replace(/^sqlite:(.*)\/sqlite-.*/, '$1');
    const atFirst = [await isListening(port), existsSync(folder)];
    process.kill(-parent.pid, 'SIGKILL');
    assert.deepEqual(atFirst, [true, true]);
    await eventually('both were gone', async () => !(await isListening(port)) && !existsSync(folder));
  });

  it('use a server named in the environment, and drop what they made there', async () => {
    const server = await startDatabaseServer('mariadb');
    try {
      const parent = startParent(
        `const { newDatabaseUrl, stopSharedServers } = require('./test/support/servers/shared-servers');
         newDatabaseUrl('mariadb').then(console.log).then(stopSharedServers);`,
        { FLEETMETER_TEST_MARIADB_URL: await server.createDatabase() },
      );
      const url = await parent.nextLine();
      await parent.exited;
      assert.equal(Number(new URL(url).port), server.port);
      await assert.rejects(runSql(url, 'SELECT 1'), /Unknown database/);
    } finally {
      await server.stop();
    }
  });
});
