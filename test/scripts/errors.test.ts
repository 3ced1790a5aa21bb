import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterTest } from '../support/after-test';
import { run } from '../support/command';
import { hourlyLake, writeLake } from '../support/lakes';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';

const SECRET = 'hunter2-secret';
const FROM = ['start-workflow', '--from', '2019-06-01'];

/** A port of this test's own, on which nothing listens or, if `silent`, nothing ever answers. */
async function deadPort({ silent = false } = {}) {
  const server = createServer((socket) => socket.resume().on('error', () => undefined)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  if (silent) afterTest(() => server.close());
  else server.close();
  return port;
}

async function changedUrl(engine, change) {
  return Object.assign(new URL(await newDatabaseUrl(engine)), change).href;
}

const database = (url) => ({ args: [...FROM, '--database', url] });

const FAULTS = {
  'an impossible date': [
    2,
    /2019-02-30.*not in the calendar/,
    () => ({ args: ['start-workflow', '--from', '2019-02-30'] }),
  ],
  'an ambiguous date': [2, /Write it like 2019-06-01/, () => ({ args: ['start-workflow', '--from', '01/06/2019'] })],
  '--to before --from': [2, /--to 2019-05-31 is before --from/, () => ({ args: [...FROM, '--to', '2019-05-31'] })],
  'a misspelt flag': [2, /unknown option/, () => ({ args: [...FROM, `--databse=mysql://u:${SECRET}@localhost/db`] })],
  'an unknown command': [2, /Did you mean status/, () => ({ args: ['statu'] })],
  'a bad --max-rejected': [2, /not a count or a percentage/, () => ({ args: [...FROM, '--max-rejected', '-1'] })],
  'an empty --source': [2, /--source is empty/, () => ({ args: [...FROM, '--source', ''] })],
  'a source that does not exist': [1, /no-such-lake/, () => ({ args: [...FROM, '--source', 'no-such-lake'] })],
  'an unknown database scheme': [
    2,
    /unknown scheme "oracle".*mysql:\/\//,
    () => database(`oracle://u:${SECRET}@localhost/db`),
  ],
  'a URL with no scheme': [2, /no scheme/, () => database(`user:${SECRET}@localhost/db`)],
  'a slash in the password': [2, /%2F/, () => database(`mysql://u:12/${SECRET}@localhost/db`)],
  'a misspelt option of the URL': [
    2,
    /unknown option/,
    () => database(`mysql://u:${SECRET}@localhost/db?sslmod=verify-full`),
  ],
  'a file that is no database': [
    1,
    /not a database/,
    () => database(`sqlite:${join(writeLake({ a: 'text '.repeat(999) }), 'a')}`),
  ],
  'a Temporal server that is down': [
    1,
    /Cannot reach Temporal at 127.*TEMPORAL_ADDRESS/,
    async () => ({ env: { TEMPORAL_ADDRESS: `127.0.0.1:${await deadPort()}` } }),
  ],
  'a Temporal server that is silent @long': [
    1,
    /Cannot reach Temporal/,
    async () => ({ env: { TEMPORAL_ADDRESS: `127.0.0.1:${await deadPort({ silent: true })}` } }),
  ],
  'an unknown namespace': [
    1,
    /no namespace "other"/,
    async () => ({ env: { TEMPORAL_ADDRESS: (await sharedTemporal()).address, TEMPORAL_NAMESPACE: 'other' } }),
  ],
  '--detach with no server': [2, /fleetmeter dev.*TEMPORAL_ADDRESS/, () => ({ args: [...FROM, '--detach'] })],
  'a worker with no server': [2, /fleetmeter dev.*TEMPORAL_ADDRESS/, () => ({ args: ['worker'] })],
  'a time that is none': [2, /00:00 to 23:59/, () => ({ args: ['schedule', 'create', '--at', '24:30'] })],
  'an unknown time zone': [2, /Europe\/Berlin/, () => ({ args: ['schedule', 'create', '--timezone', 'Mars/Olympus'] })],
  'a silent MySQL @long': [
    1,
    /Cannot reach the database/,
    async () => database(`mysql://u:${SECRET}@127.0.0.1:${await deadPort({ silent: true })}/db`),
  ],
};
for (const engine of ['mysql', 'mariadb', 'postgres']) {
  Object.assign(FAULTS, {
    [`${engine} being down`]: [
      1,
      /Cannot reach the database.*is running/,
      async () => database(`${engine}://u:${SECRET}@127.0.0.1:${await deadPort()}/db`),
    ],
    [`a wrong password on ${engine}`]: [
      1,
      /login was refused.*Check the user and the password/,
      async () => database(await changedUrl(engine, { password: SECRET })),
    ],
    [`an unknown database on ${engine}`]: [
      1,
      /absent.*CREATE DATABASE/,
      async () => database(await changedUrl(engine, { pathname: '/absent' })),
    ],
  });
}

describe('a command names the cause, with no stack or password, for', () => {
  for (const [fault, [status, message, prepare]] of Object.entries(FAULTS)) {
    it(fault, async () => {
      const { args = FROM, env } = await prepare();
      const { stdout, stderr } = await run(args, { env: { FLEETMETER_SOURCE: hourlyLake(1), ...env }, status });
      assert.match(stderr, message);
      assert.doesNotMatch(stderr, new RegExp(`${SECRET}|^\\s+at |FLEETMETER_DEBUG`, 'm'));
      assert.equal(stdout, '');
    });
  }
});
