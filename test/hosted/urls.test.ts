import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { parseDatabaseUrl } from '../../activities/warehouse/database-url';
import { tempFolder } from '../support/servers/temp-folder';

const parse = (url, cwd = '/project', env = {}) => parseDatabaseUrl(url, cwd, env);
const tlsOf = (search, env) => {
  const { when, verify } = parse(`postgres://u:p@host/db?${search}`, '/project', env).tls;
  return when === 'never' ? when : `${when} ${verify}`;
};

describe('a database URL', () => {
  // Task queues and schedules are named after these.
  for (const [url, label] of Object.entries({
    'mysql://u:p@Host/db': 'mysql://host:3306/db',
    'mariadb://u@127.0.0.1:3307/d%20b?sslmode=require&allowPublicKeyRetrieval=true': 'mysql://127.0.0.1:3307/d b',
    'mysql://u:p@[::1]/db': 'mysql://[::1]:3306/db',
    'mysql://u:p@localhost/db?socket=/run/mysqld.sock': 'mysql://localhost:3306/db?socket=/run/mysqld.sock',
    'mysql://u:p@localhost/db?host=/run/mysqld.sock': 'mysql://localhost:3306/db?socket=/run/mysqld.sock',
    'mysql:///db?socketPath=/a': 'mysql://localhost:3306/db?socket=/a',
    'POSTGRESQL://u:p@h:6543/db': 'postgres://h:6543/db',
    'postgres:///db?host=/run/postgresql': 'postgres://localhost:5432/db?socket=/run/postgresql',
    'postgres://u:p@h/db?host=/cloudsql/p:r:i': 'postgres://h:5432/db?socket=/cloudsql/p:r:i',
    'postgres:///db?host=DB.example': 'postgres://localhost:5432/db?socket=DB.example',
    'postgres://u:p@ss@h/db?sslrootcert=/home/me@corp/ca.pem': 'postgres://h:5432/db',
    'sqlite:a/b.db': 'sqlite:/project/a/b.db',
    'sqlite:///a/b.db': 'sqlite:/a/b.db',
  })) {
    it(`keeps the label that the released version gave ${url}`, () => assert.equal(parse(url).label, label));
  }

  const MYSQL = { label: 'mysql://h:3306/db', user: 'u', password: 'p' };
  const POSTGRES = { ...MYSQL, label: 'postgres://h:5432/db' };
  for (const [url, expected] of Object.entries({
    'mysql2://u:p@h/db?pool=5&encoding=utf8mb4&reconnect=true': MYSQL,
    'mysql+pymysql://u:p@h/db?charset=utf8&connect_timeout=3': { ...MYSQL, connectTimeoutMs: 3000 },
    'mysql+pymysql://u:p@/db?unix_socket=/a/b': { socket: '/a/b', user: 'u', password: 'p' },
    'jdbc:mysql://h/db?user=u&password=p&useSSL=false&serverTimezone=UTC&connectTimeout=4000': {
      ...MYSQL,
      connectTimeoutMs: 4000,
    },
    'jdbc:postgresql://h/db?user=me@server&password=a@b+c&connectTimeout=4': {
      user: 'me@server',
      password: 'a@b c',
      connectTimeoutMs: 4000,
    },
    'postgresql://h/db?user=u&password=a+b': { password: 'a+b' },
    'postgresql+psycopg2://u:p@h/db?application_name=x&target_session_attrs=read-write': POSTGRES,
    'postgresql://u:p@h/db?sslmode=require&channel_binding=require&options=endpoint%3Dep-1': {
      ...POSTGRES,
      channelBinding: 'require',
      serverOptions: 'endpoint=ep-1',
    },
    'postgresql://u:p@h/db?schema=public&connection_limit=5&pgbouncer=true': { ...POSTGRES, connectionLimit: 5 },
    'postgres://u:p@/db?host=/cloudsql/p:r:i': { socket: '/cloudsql/p:r:i', password: 'p' },
    'postgres://u@%2Frun%2FPg:5433/db': { socket: '/run/Pg', port: 5433 },
    'postgres://?host=h&port=6543&dbname=db': { host: 'h', port: 6543, database: 'db', socket: undefined },
    'mysql:///db?host=h': { label: 'mysql://h:3306/db', host: 'h', socket: undefined },
    'postgres://h/db?schema=Fleet': { label: 'postgres://h:5432/db?schema=Fleet', schema: 'Fleet' },
    'jdbc:postgresql://h/db?currentSchema=Fleet,public': { schema: 'fleet' },
    'postgres://h/db?options=-c%20search_path%3Dfleet': { schema: 'fleet' },
    'sqlite:~/x.db': { file: join(homedir(), 'x.db') },
    'jdbc:sqlite:x.db': { file: '/project/x.db' },
  })) {
    it(`is understood as another tool writes it: ${url}`, () => {
      const target = parse(url);
      assert.deepEqual(Object.fromEntries(Object.keys(expected).map((key) => [key, target[key]])), expected);
    });
  }

  it('still names a warehouse that the released version made in a folder called ~', () => {
    const cwd = tempFolder('cwd');
    mkdirSync(join(cwd, '~'));
    writeFileSync(join(cwd, '~', 'x.db'), '');
    assert.equal(parse('sqlite:~/x.db', cwd).file, join(cwd, '~', 'x.db'));
  });

  it('verifies the certificate unless it says no-verify or prefer, whatever else it says', () => {
    for (const [expected, searches] of Object.entries({
      'always host': [
        ...['sslmode=require', 'ssl-mode=REQUIRED', 'ssl=true', 'ssl={"rejectUnauthorized":true}', 'sslaccept=strict'],
        ...['sslrootcert=ca.pem', 'sslrootcert=system', 'useSSL=true&verifyServerCertificate=false', 'tls=skip-verify'],
        ...['sslmode=require&useSSL=false', 'sslrootcert=ca.pem&useSSL=false', 'sslmode=verify-full&sslmode=prefer'],
        ...['ssl=true&sslmode=allow', 'channel_binding=require', 'sslmode=verify-ca&sslrootcert=system'],
      ],
      'always authority': ['sslmode=verify-ca', 'ssl-mode=REQUIRED&sslmode=verify-ca'],
      'always nothing': ['sslmode=no-verify', 'ssl-mode=REQUIRED&sslmode=no-verify', 'sslmode=no-verify&ssl=true'],
      'offered nothing': ['sslmode=prefer', 'ssl-mode=PREFERRED'],
      'demanded host': ['', 'sslmode=allow', 'charset=utf8'],
      never: ['sslmode=disable', 'useSSL=false', 'ssl=0'],
    })) {
      for (const search of searches) assert.equal(tlsOf(search), expected, search);
    }
  });

  it("takes from libpq's variables only what it leaves open about TLS", () => {
    for (const [search, env, expected] of [
      ['', { PGSSLMODE: 'require' }, 'always host'],
      ['', { PGSSLMODE: 'disable', PGSSLROOTCERT: __filename }, 'never'],
      ['', { PGSSLMODE: 'prefer', PGSSLROOTCERT: __filename }, 'offered authority'],
      ['', { PGSSLMODE: '', PGSSLROOTCERT: __filename }, 'demanded host'],
      ['', { PGSSLROOTCERT: 'system' }, 'always host'],
      ['useSSL=false', { PGSSLMODE: 'require' }, 'never'],
      ['sslmode=require', { PGSSLMODE: 'nonsense' }, 'always host'],
      ['sslrootcert=ca.pem', { PGSSLMODE: 'verify-ca' }, 'always authority'],
      ['sslrootcert=ca.pem', { PGSSLMODE: 'disable' }, 'always host'],
      ['channel_binding=require', { PGSSLMODE: 'prefer' }, 'always host'],
    ]) {
      assert.equal(tlsOf(search, env), expected, `${search} ${JSON.stringify(env)}`);
    }
    const env = { PGSSLROOTCERT: __filename, PGSSLCERT: __filename, PGSSLKEY: __filename };
    const { caFile, certFile, keyFile } = parse('postgres://h/db?sslrootcert=system&sslkey=a', '/project', env).tls;
    assert.deepEqual([caFile, certFile, keyFile], [undefined, __filename, '/project/a']);
    assert.throws(() => tlsOf('', { PGSSLMODE: 'verify' }), { name: 'UsageError', message: /^PGSSLMODE must be/ });
  });

  for (const [url, message] of Object.entries({
    'mysql://u:hunter2@h/db?sslmod=verify-full': /unknown option "sslmod"/,
    'jdbc:mysql://h/db?password=hunter2&useFoo=1': /unknown option "useFoo"/,
    'sqlite:x.db?mode=ro': /unknown option "mode"/,
    'postgres://u:hunter2@h/db?sslmode=verify': /sslmode .* must be verify-full/,
    'postgres://u:hunter2@h/db?connect_timeout=soon': /connect_timeout .* whole number/,
    'postgres://u:hunter2@h/db?sslmode=disable&channel_binding=require': /needs TLS/,
    'postgres://u:hunter2@h/db?gssencmode=require': /gssencmode/,
    'postgres://u:hunter2@a:5432,b:5432/db': /several hosts/,
    'postgres://u:hunter2@a,b/db': /several hosts/,
    'mysql://u:hunter2@h/db?schema=other': /is for PostgreSQL/,
    'mysql+srv://u:hunter2@h/db': /unknown scheme/,
    'jdbc:mysql://h/db?password=x&hunter2': /part of its password/,
    'mysql://u:x@y/z?hunter2=1@h/db': /part of its password/,
    'mysql://u:12/z?hunter2@h/db': /cannot be read/,
    'mysql://u:x@/hunter2@h/db': /cannot be read/,
  })) {
    it(`is refused by its cause, and without its password: ${url}`, () => {
      assert.throws(() => parse(url), { name: 'UsageError', message });
      assert.throws(
        () => parse(url),
        (error) => !error.message.includes('hunter2'),
      );
    });
  }
});
