import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openWarehouse } from '../../../index';
import { afterTest } from '../../support/after-test';
import { run, until } from '../../support/command';
import { startDatabaseServer } from '../../support/servers/database-server';
import { newDatabaseUrl } from '../../support/servers/shared-servers';
import { using } from '../../support/warehouses';
import { withEnv } from '../../worker/local-temporal/fixtures';
import { newAccount, PASSWORD_PARTS } from '../../hosted/accounts';

const BOTH_WAYS = /sslmode=verify-ca&sslrootcert=FILE.*sslmode=no-verify/;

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

    it('names both ways on for a certificate that it cannot verify, and each works', async () => {
      const required = engine === 'postgres' ? 'sslmode=require' : 'ssl-mode=REQUIRED';
      await assert.rejects(openWarehouse(url('127.0.0.1', required)), { message: BOTH_WAYS });
      for (const way of [`sslmode=verify-ca&sslrootcert=${server.caFile}`, 'sslmode=no-verify']) {
        assert.equal(await using(url('127.0.0.1', `${required}&${way}`), isEncrypted), true);
      }
    });

    it("trusts the system's authorities with sslrootcert=system, for the right host only", async () => {
      await refused(url('localhost', 'sslrootcert=system'));
      await withEnv({ SSL_CERT_FILE: server.caFile }, async () => {
        assert.equal(await using(url('localhost', 'sslrootcert=system'), isEncrypted), true);
        await refused(url('127.0.0.1', 'sslrootcert=system&sslmode=verify-ca'));
      });
    });

    it('encrypts with sslmode=prefer where it can, and heeds an authority that is named', async () => {
      assert.equal(await using(url('127.0.0.1', 'sslmode=prefer'), isEncrypted), true);
      await refused(url('localhost', `sslmode=prefer&sslrootcert=${server.otherCaFile}`));
      // MySQL makes itself a certificate.
      assert.equal(await using(`${await newDatabaseUrl(engine)}?sslmode=prefer`, isEncrypted), engine === 'mysql');
    });

    /** Has the server go by these rules of PostgreSQL's until the test ends. */
    async function admitOnly(rules, isInForce) {
      const file = join(server.folder, 'data', 'pg_hba.conf');
      const before = readFileSync(file);
      const reload = async (content, expected) => {
        writeFileSync(file, content);
        await server.admin('select pg_reload_conf()');
        await until(async () => (await isInForce()) === expected, 'the rules to be read');
      };
      afterTest(() => reload(before, false));
      await reload(`hostssl postgres all all scram-sha-256\n${rules}\n`, true);
    }
    const fails = (target) => using(target, () => false).catch(() => true);

    const demands = {
      server: async () => {
        if (engine === 'postgres') {
          await admitOnly('hostssl all all all scram-sha-256', () => fails(`${plain}?sslmode=disable`));
        } else {
          afterTest(() => server.admin('set global require_secure_transport = off'));
          await server.admin('set global require_secure_transport = on');
        }
        return url('localhost', '');
      },
      ...(engine !== 'postgres' && {
        account: async () => (await newAccount(server, url('localhost', ''), 'all', 'require ssl')).url,
      }),
    };
    for (const [who, demandTls] of Object.entries(demands)) {
      it(`is tried, verified, when the ${who} insists and the URL is plain; failing that, the error says so`, async () => {
        await using(plain, () => undefined);
        const target = await demandTls();
        const error = await openWarehouse(target).catch((found) => found);
        assert.match(error.message, /server wants TLS/);
        assert.match(error.message, BOTH_WAYS);
        assert.doesNotMatch(error.message, PASSWORD_PARTS);
        assert.equal(error.retryable, false);

        const options = { env: { NODE_EXTRA_CA_CERTS: server.caFile } };
        assert.equal((await run(['status', '--json', '--database', target], options)).json.totals.files, 0);
        await run(['status', '--database', `${target}?sslmode=disable`], { ...options, status: 1 });
      });
    }

    const isEncryptedWith = (env, target) => withEnv(env, () => using(target, isEncrypted));

    if (engine !== 'postgres') {
      it("takes no notice of PostgreSQL's variables", async () =>
        assert.equal(await isEncryptedWith({ PGSSLMODE: 'verify-full' }, plain), false));
      return;
    }

    it("goes by the URL's sslmode before PGSSLMODE", async () => {
      assert.equal(await isEncryptedWith({ PGSSLMODE: 'require' }, `${plain}?sslmode=disable`), false);
      assert.equal(await isEncryptedWith({ PGSSLMODE: 'no-verify' }, `${plain}?sslmode=allow`), false);
      assert.equal(await isEncryptedWith({ PGSSLMODE: 'disable' }, `${plain}?sslmode=no-verify`), true);
      const withoutTls = await newDatabaseUrl(engine);
      assert.equal(await isEncryptedWith({ PGSSLMODE: 'require' }, `${withoutTls}?sslmode=prefer`), false);
      await withEnv({ PGSSLMODE: 'require' }, () => refused(withoutTls));
    });

    for (const PGSSLMODE of ['prefer', 'allow']) {
      it(`connects with PGSSLMODE=${PGSSLMODE} whether the server lacks, offers or demands TLS`, async () => {
        assert.equal(await isEncryptedWith({ PGSSLMODE }, await newDatabaseUrl(engine)), false);
        assert.equal(await isEncryptedWith({ PGSSLMODE }, plain), PGSSLMODE === 'prefer');
        await admitOnly('hostssl all all all scram-sha-256', () => fails(`${plain}?sslmode=disable`));
        assert.equal(await isEncryptedWith({ PGSSLMODE }, plain), true);
      });
    }

    it('connects with prefer where the server has TLS, and its rules admit only plain connections', async () => {
      await admitOnly('hostnossl all all all scram-sha-256', () => fails(`${plain}?sslmode=no-verify`));
      assert.equal(await isEncryptedWith({ PGSSLMODE: 'prefer' }, plain), false);
    });

    it('trusts the authority in PGSSLROOTCERT, unless the URL names one', async () => {
      const right = { PGSSLMODE: 'verify-full', PGSSLROOTCERT: server.caFile };
      const wrong = { ...right, PGSSLROOTCERT: server.otherCaFile };
      assert.equal(await isEncryptedWith(right, url('localhost', '')), true);
      assert.equal(await isEncryptedWith(right, url('127.0.0.1', 'sslmode=verify-ca')), true);
      assert.equal(await isEncryptedWith({ ...right, PGSSLMODE: 'verify-ca' }, url('127.0.0.1', '')), true);
      assert.equal(await isEncryptedWith(wrong, url('localhost', `sslrootcert=${server.caFile}`)), true);
      await withEnv(wrong, () => refused(url('localhost', '')));
      await withEnv(right, () => refused(url('127.0.0.1', '')));
      await withEnv(right, () => refused(url('localhost', `sslrootcert=${server.otherCaFile}`)));
    });

    it('needs the file in PGSSLROOTCERT only where it is told to verify', async () => {
      const PGSSLROOTCERT = join(server.folder, 'absent.pem');
      assert.equal(await isEncryptedWith({ PGSSLROOTCERT }, plain), false);
      assert.equal(await isEncryptedWith({ PGSSLROOTCERT, PGSSLMODE: 'prefer' }, plain), true);
      await assert.rejects(isEncryptedWith({ PGSSLROOTCERT, PGSSLMODE: 'verify-ca' }, plain), {
        message: /Cannot read a TLS file.*absent\.pem/,
      });
    });

    it('binds the login to TLS with channel_binding=require, or does not log in', async () => {
      const bound = url('localhost', `sslmode=require&channel_binding=require&sslrootcert=${server.caFile}`);
      assert.equal(await using(bound, isEncrypted), true);
      await admitOnly('hostssl all all all password', () => fails(bound));
      await assert.rejects(openWarehouse(bound), { message: /login was refused.*channel_binding=require/ });
      assert.equal(await using(bound.replace('binding=require', 'binding=prefer'), isEncrypted), true);
    });

    it('does not take a server that asks for no password as bound', async () => {
      const bound = url('localhost', `channel_binding=require&sslrootcert=${server.caFile}`);
      await admitOnly('hostssl all all all trust', () => fails(bound));
      await assert.rejects(openWarehouse(bound), { message: /login was refused.*channel_binding=require/ });
    });
  });
}
