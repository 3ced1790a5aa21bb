import { PASSWORD, startDatabaseServer } from '../support/servers/database-server';
import { familyOf, WAREHOUSE_ENGINES } from '../support/servers/shared-servers';

/** The start of the accounts' password, which reads the same in a URL. */
export const PASSWORD_PARTS = /Zq7|s3cret/;

let accounts = 0;

export const databaseOf = (url) => new URL(url).pathname.slice(1);

/**
 * A new account, and `url` under its name. On MySQL it has `rights` on the database, if any are given; on PostgreSQL,
 * none. `clause` ends the statement that makes it.
 */
export async function newAccount(server, url, rights = '', clause = '') {
  const name = `account_${++accounts}`;
  if (server.engine === 'postgres') await server.admin(`create role ${name} login password '${PASSWORD}' ${clause}`);
  else {
    await server.admin(`create user ${name} identified by '${PASSWORD}' ${clause}`);
    if (rights) await server.admin(`grant ${rights} on ${databaseOf(url)}.* to ${name}`);
  }
  return { name, url: Object.assign(new URL(url), { username: name }).href };
}

/** A new database with an account that may load into it and is no administrator. */
export async function newLoader(server, clause = '') {
  const url = await server.createDatabase();
  const account = await newAccount(server, url, 'all', clause);
  if (server.engine === 'postgres') await server.admin(`alter database ${databaseOf(url)} owner to ${account.name}`);
  return { ...account, adminUrl: url };
}

/** A suite for each engine, with a server of its own whose settings and accounts the tests may change. */
export function onEachServer(title, define, optionsOf = () => ({})) {
  // Most hosts run MySQL 8.
  for (const name of [WAREHOUSE_ENGINES.includes('mysql-8.0') ? 'mysql-8.0' : 'mysql', 'mariadb', 'postgres']) {
    describe(`${title} on ${name}`, () => {
      let server;
      before(async () => (server = await startDatabaseServer(name, optionsOf(familyOf(name)))));
      after(() => server?.stop());
      define(familyOf(name), () => server);
    });
  }
}
