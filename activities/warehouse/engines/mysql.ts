import { connect, type Socket } from 'node:net';
import type { Knex } from 'knex';
import Mysql2Client from 'knex/lib/dialects/mysql2';
import type { ServerTarget } from '../database-url';
import { CONNECT_TIMEOUT_S, IDLE_TIMEOUT_S, LOCK_TIMEOUT_S, type Engine, type Fault } from './engine';
import { fixInserter } from './mysql-fix-inserter';
import { tlsOptions } from './tls-options';

const FAULTS: Array<[Fault, number[]]> = [
  ['contention', [1205, 1213]],
  ['unreachable', [1040, 1053, 1152, 1180, 1203, 1226, 1317, 1927, 4031]],
  ['login', [1045, 1130, 1698, 3159]],
  ['no_database', [1044, 1049]],
  ['no_table', [1146]],
  ['no_privilege', [1142, 1143, 1227, 1290]],
  ['no_space', [1021, 1114]],
  ['already_exists', [1050, 1061]],
];
/** Named locks belong to the whole server and hold 64 characters. */
const MIGRATION_LOCK = "concat('fleetmeter ', left(database(), 53))";

type Run = (...args: unknown[]) => unknown;

/** Runs a query with the option `prepared` as a prepared statement, whose doubles cost the server half of what text does. */
class Client extends (Mysql2Client as unknown as new () => { _query(connection: object, query: object): unknown }) {
  override _query(connection: { execute: Run }, query: { options?: { prepared?: boolean } }): unknown {
    return super._query(query.options?.prepared ? { query: connection.execute.bind(connection) } : connection, query);
  }
}

/** MySQL 8.0.17 and later, and MariaDB 10.6 and later. */
export function mysqlEngine(target: ServerTarget): Engine {
  const { host, port, user, password, database, socket, tls } = target;
  return {
    name: 'mysql',
    Client: Client as unknown as typeof Knex.Client,
    connection: {
      host,
      port,
      user,
      password,
      database,
      socketPath: socket,
      ...(tls && { ssl: { ...tlsOptions(tls), verifyIdentity: tls.verifyHost } }),
      ...(tls && !socket && { stream: () => namedSocket(host, port) }),
      // Without TLS, MySQL 8 sends a key to encrypt the password with. Only on loopback can nobody swap it on the way.
      allowPublicKeyRetrieval: target.allowPublicKeyRetrieval || /^(localhost|127\.[\d.]+|::1)$/.test(host),
      charset: 'utf8mb4',
      dateStrings: true,
      // The server's limit is for all its clients together.
      maxPreparedStatements: 16,
      decimalNumbers: true,
      connectTimeout: CONNECT_TIMEOUT_S * 1000,
    },
    singleWriter: false,
    sessionSql: [
      // A whole mode, not an addition: NO_BACKSLASH_ESCAPES would undo the driver's escaping.
      `set sql_mode = 'STRICT_ALL_TABLES,NO_ZERO_DATE,NO_ZERO_IN_DATE,NO_ENGINE_SUBSTITUTION', autocommit = 1,
        default_storage_engine = InnoDB, innodb_lock_wait_timeout = ${LOCK_TIMEOUT_S},
        lock_wait_timeout = ${LOCK_TIMEOUT_S}, wait_timeout = ${IDLE_TIMEOUT_S}`,
      // The gap locks of REPEATABLE READ make parallel loads deadlock.
      'set session transaction isolation level read committed',
    ],
    async columnTypes(db) {
      const [[version] = ['']] = await selectArrays<[string]>(db, 'select version()', []);
      const exact = `character set utf8mb4 collate ${/mariadb/i.test(version) ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin'}`;
      return { id: `varchar(255) ${exact}`, text: `mediumtext ${exact}`, time: 'datetime(3)', double: 'double' };
    },
    async lockMigrations({ transaction: db, pool }, work) {
      const [held] = await selectArrays<[number]>(db, `select get_lock(${MIGRATION_LOCK}, ?)`, [IDLE_TIMEOUT_S * 2]);
      if (held?.[0] !== 1) throw new Error('Another process has held the migration lock for too long.');
      try {
        // A change of schema would end the transaction, which is here only to keep the lock's connection.
        await work(pool);
      } finally {
        await db.raw(`select release_lock(${MIGRATION_LOCK})`);
      }
    },
    clusteredSuffix: '',
    // Given an equality, MySQL looks up the vehicle alone and reads all its history. A range uses the time too.
    joinFixesSql: 'straight_join fm_fixes f on f.vehicle_key >= v.id and f.vehicle_key <= v.id',
    plusMsSql: (time, ms) => `timestampadd(microsecond, ${ms} * 1000, ${time})`,
    epochMsSql: (time) => `timestampdiff(microsecond, timestamp '1970-01-01 00:00:00', ${time}) div 1000`,
    fixesPerInsert: 4000,
    insertFixes: fixInserter(),
    selectArrays,
    faultOf(error) {
      const { errno, fatal } = error as { errno?: number; fatal?: boolean };
      const known = FAULTS.find(([, numbers]) => numbers.includes(errno ?? 0));
      return known?.[0] ?? (fatal ? 'unreachable' : 'other');
    },
  };
}

async function selectArrays<Row>(db: Knex, sql: string, bindings: Array<string | number>): Promise<Row[]> {
  const [rows] = (await db.raw(sql, bindings).options({ rowsAsArray: true, prepared: true })) as [Row[]];
  return rows;
}

/** Given an IP address, mysql2 would check the certificate against "localhost". Node takes the name from `_host`. */
function namedSocket(host: string, port: number): Socket {
  return Object.assign(connect({ host, port, noDelay: true, keepAlive: true }), { _host: host });
}
