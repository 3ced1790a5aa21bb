import assert from 'node:assert/strict';
import { openWarehouse } from '../../../index';
import { startDatabaseServer } from '../../support/servers/database-server';
import { newDatabaseUrl } from '../../support/servers/shared-servers';
import { using } from '../../support/warehouses';

for (const engine of ['mysql', 'mariadb', 'postgres']) {
  describe(`TLS to ${engine}`, () => {
    let server;
    let plain;
    before(async () => {
      server = await startDatabaseServer(engine, { tls: true });
      plain = await server.createDatabase();
    });
    after(() => server.stop());

    // The server's certificate names localhost alone.
    const url = (hostname, search) => Object.assign(new URL(plain), { hostname, search }).href;
    const isEncrypted = ({ db }) =>
      engine === 'postgres'
        ? db.raw('select ssl from pg_stat_ssl where pid = pg_backend_pid()').then(({ rows }) => rows[0].ssl)
        : db.raw("show status like 'Ssl_cipher'").then(([rows]) => rows[0].Value !== '');
    const refused = (target) =>
      assert.rejects(openWarehouse(target), { message: /^No trusted TLS connection/, retryable: false });

    it('is set in the URL, in the spelling of either database', async () => {
      assert.equal(
        await using(url('localhost', `sslmode=verify-full&sslrootcert=${server.caFile}`), isEncrypted),
        true,
      );
      assert.equal(
        await using(url('localhost', `ssl-mode=VERIFY_IDENTITY&ssl-ca=${server.caFile}`), isEncrypted),
        true,
      );
      assert.equal(await using(plain, isEncrypted), false);
    });

    it('refuses a certificate of another authority, also with sslmode=require', async () => {
      await refused(url('localhost', `sslmode=verify-ca&sslrootcert=${server.otherCaFile}`));
      await refused(url('localhost', 'sslmode=require'));
    });

    it('refuses a certificate for another host, unless only the authority is to be verified', async () => {
      await refused(url('127.0.0.1', `sslrootcert=${server.caFile}`));
      assert.equal(await using(url('127.0.0.1', `sslmode=verify-ca&sslrootcert=${server.caFile}`), isEncrypted), true);
    });

    it('does not fall back to plain text', async () => refused(`${await newDatabaseUrl(engine)}?ssl=true`));
  });
}
