import type { FieldPacket } from 'mysql2';
import type { EventEmitter } from 'node:events';
import { connect, type Socket } from 'node:net';
import type { Knex } from 'knex';
import Mysql2Client from 'knex/lib/dialects/mysql2';
import { FleetmeterError, messageOf } from '../../errors';
import { isFault, type Fault } from '../database-error';
import type { ServerTarget } from '../database-url';
import {
  IDLE_TIMEOUT_S,
  KEEP_ALIVE_AFTER_MS,
  LOCK_TIMEOUT_S,
  type Access,
  type Engine,
  type ViewState,
} from './engine';
import { fixInserter } from './mysql-fix-inserter';
import { tlsOptions } from './tls-options';

/** The least that an account needs on the database. DROP is for replacing a view, and for migrations. */
export const MYSQL_RIGHTS: Record<Access, string> = {
  read: 'SELECT',
  write: 'SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, DROP, CREATE VIEW',
};

const PACKET_TOO_LARGE = 1153;
/** The first that fits counts. Some numbers stand for several faults, which only the message tells apart. */
const FAULTS: Array<[Fault, number[], RegExp?]> = [
  ['contention', [1205, 1213]],
  ['no_connection', [1040, 1203]],
  ['no_connection', [1226], /max_user_connections/],
  ['unreachable', [1053, 1152, 1180, 1226, 1317, 1927, 4031]],
  ['read_only', [1792, 1836]],
  ['read_only', [1290], /read.only/],
  ['login', [1045, 1130, 1698, 3118, 3159]],
  ['no_database', [1044, 1049]],
  ['no_table', [1146]],
  ['no_privilege', [1142, 1143, 1227, 1290]],
  ['broken_view', [1356, 1446, 1449]],
  ['no_space', [1021, 1114]],
  ['already_exists', [1050, 1061]],
  ['packet_limit', [PACKET_TOO_LARGE]],
  ['time_limit', [1969, 3024]],
  ['statement_logging', [1665]],
];
/** Named locks belong to the whole server and hold 64 characters. */
const MIGRATION_LOCK = "concat('fleetmeter ', left(database(), 53))";

type Done = (error: Error | undefined, result: unknown) => void;

interface Connection extends EventEmitter {
  execute(options: object, bindings: unknown[], done?: Done): EventEmitter;
  query(sql: string, done: (error: Error | null, rows: Array<{ bytes: number }>) => void): void;
  stream: Socket;
  maxPacketBytes?: number;
}

interface Query {
  sql: string;
  bindings?: unknown[];
  options?: { prepared?: boolean; flat?: boolean };
}

class Client extends (Mysql2Client as unknown as new () => {
  _query(connection: object, query: Query): Promise<unknown>;
  acquireRawConnection(): Promise<Connection>;
}) {
  override async acquireRawConnection(): Promise<Connection> {
    const connection = await super.acquireRawConnection();
    connection.maxPacketBytes = await new Promise((resolve) =>
      connection.query('select @@max_allowed_packet as bytes limit 1', (error, rows) =>
        resolve(error ? undefined : rows[0]?.bytes),
      ),
    );
    return connection;
  }

  /** With the option `prepared` it prepares the statement, whose doubles then cost the server half of what text does. */
  override async _query(connection: Connection, query: Query): Promise<unknown> {
    const execute = query.options?.flat ? executeFlat.bind(null, connection) : connection.execute.bind(connection);
    try {
      return await super._query(query.options?.prepared ? { query: execute } : connection, query);
    } catch (error) {
      // The server hangs up on a statement that is too large, which would pass for an outage and be tried again.
      const { fatal, errno } = error as { fatal?: boolean; errno?: number };
      if (!fatal && errno !== PACKET_TOO_LARGE) throw error;
      const { maxPacketBytes = Infinity } = connection;
      const bytes = Buffer.byteLength(query.sql + JSON.stringify(query.bindings ?? []));
      if (bytes <= maxPacketBytes && errno !== PACKET_TOO_LARGE) throw error;
      connection.stream.destroy();
      const reason = `it has about ${bytes} bytes, and the server takes ${maxPacketBytes}`;
      throw Object.assign(new Error(reason), { errno: PACKET_TOO_LARGE });
    }
  }
}

/** Copies each row out as it arrives. Rows that wait for the last of their result are what the garbage collector pays for. */
function executeFlat(connection: Connection, options: object, bindings: unknown[], done: Done): void {
  let numbers = new Float64Array(1024);
  let count = 0;
  const end = (error?: Error): void => {
    connection.off('error', end);
    done(error, numbers.subarray(0, count));
  };
  // With no callback, the driver tells the connection that it is lost, and not the statement.
  connection.on('error', end);
  connection
    .execute(options, bindings)
    .on('result', (row: number[]) => {
      if (count + row.length > numbers.length) {
        const full = numbers;
        (numbers = new Float64Array(4 * full.length)).set(full);
      }
      for (let column = 0; column < row.length; column++) numbers[count++] = row[column]!;
    })
    .on('error', end)
    .on('end', end);
}

/** MySQL 8.0.17 and later, and MariaDB 10.6 and later. */
export function mysqlEngine(target: ServerTarget, access: Access): Engine {
  const { host, port, user, password, database, socket, tls } = target;
  const ssl = { ...tlsOptions(tls), verifyIdentity: tls.verify === 'host' };
  const grant = `GRANT ${MYSQL_RIGHTS[access]} ON \`${database}\`.* TO the user.`;
  return {
    name: 'mysql',
    Client: Client as unknown as typeof Knex.Client,
    connection: (withTls) => ({
      host,
      port,
      user,
      password,
      database,
      socketPath: socket,
      ...(withTls && { ssl }),
      ...(withTls && !socket && { stream: () => namedSocket(host, port) }),
      // Without TLS, MySQL 8 sends a key to encrypt the password with. Only on loopback can nobody swap it on the way.
      allowPublicKeyRetrieval: target.allowPublicKeyRetrieval || /^(localhost|127\.[\d.]+|::1)$/.test(host),
      charset: 'utf8mb4',
      dateStrings: true,
      // The server's limit is for all its clients together.
      maxPreparedStatements: 16,
      decimalNumbers: true,
      connectTimeout: target.connectTimeoutMs,
      keepAliveInitialDelay: KEEP_ALIVE_AFTER_MS,
    }),
    sever: (connection) => void (connection as Connection).stream.destroy(),
    singleWriter: false,
    // The server's defaults and its init_connect come after the login, and may have changed any of these.
    sessionSql: [
      // A whole mode, not an addition: NO_BACKSLASH_ESCAPES would undo the driver's escaping.
      `set names utf8mb4 collate utf8mb4_general_ci,
        sql_mode = 'STRICT_ALL_TABLES,NO_ZERO_DATE,NO_ZERO_IN_DATE,NO_ENGINE_SUBSTITUTION', autocommit = 1,
        completion_type = 'NO_CHAIN', sql_select_limit = 18446744073709551615, sql_big_selects = 1, sql_safe_updates = 0,
        sql_auto_is_null = 0, unique_checks = 1, default_storage_engine = InnoDB,
        innodb_lock_wait_timeout = ${LOCK_TIMEOUT_S}, lock_wait_timeout = ${LOCK_TIMEOUT_S}, wait_timeout = ${IDLE_TIMEOUT_S}`,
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
      if (held?.[0] !== 1)
        throw new FleetmeterError(
          `Another process has been upgrading ${target.label} for ten minutes. Run again when it is done.`,
          { retryable: true },
        );
      try {
        // A change of schema would end the transaction, which is here only to keep the lock's connection.
        return await work(pool);
      } finally {
        // If the connection is lost, so is the lock.
        await db.raw(`select release_lock(${MIGRATION_LOCK})`).catch(() => undefined);
      }
    },
    viewStates,
    replaceViewSql: (name, select) => [`create or replace view ${name} as ${select}`],
    clusteredSuffix: '',
    // Given an equality, MySQL looks up the vehicle alone and reads all its history. A range uses the time too.
    // The sum is an equality that no key can use: it keeps a join of whole tables from comparing every pair of rows.
    // MariaDB goes by its index on the time instead. Each of the two runs its own comment, and skips the other's.
    joinFixesSql: `/*!80000 straight_join */ /*M! join */ fm_fixes f
      on f.vehicle_key >= v.id and f.vehicle_key <= v.id and v.id = f.vehicle_key + 0`,
    // Each key is spelled out. To group them, MariaDB would read every fix.
    endTimesSql: (end, vehicleKeys, within) =>
      vehicleKeys
        .map(
          (key) =>
            `select ${key} as vehicle_key, ${end}(gps_time) as gps_time from fm_fixes where vehicle_key = ${key} and ${within}`,
        )
        .join(' union all '),
    plusMsSql: (time, ms) => `timestampadd(microsecond, ${ms} * 1000, ${time})`,
    epochMsSql: (time) => `timestampdiff(microsecond, timestamp '1970-01-01 00:00:00', ${time}) div 1000`,
    fixesPerInsert: 4000,
    insertFixes: fixInserter(),
    selectArrays,
    async selectNumbers(db, sql, bindings) {
      const options = { rowsAsArray: true, prepared: true, flat: true };
      return ((await db.raw(sql, bindings).options(options)) as [Float64Array])[0];
    },
    faultOf(error) {
      const { errno, fatal } = error as { errno?: number; fatal?: boolean };
      const known = FAULTS.find(
        ([, numbers, words]) => numbers.includes(errno ?? 0) && (words?.test(messageOf(error).slice(-300)) ?? true),
      );
      return known?.[0] ?? (fatal ? 'unreachable' : 'other');
    },
    advice: {
      no_privilege: `${access === 'read' ? 'Reading' : 'Loading'} needs: ${grant}`,
      no_database: `Check its name${access === 'read' ? '' : ', or make it with CREATE DATABASE'}. Its rights are given by: ${grant}`,
      no_connection:
        'Fleetmeter needs two for each process that loads, and one to read. Raise max_user_connections or ' +
        'max_connections, or hold each worker to its share with connection_limit=N in the URL.',
      packet_limit: "Raise the server's max_allowed_packet to 16M or more, and run again.",
      time_limit: 'Raise max_execution_time (on MariaDB, max_statement_time) for this account, and run again.',
      statement_logging: "Set the server's binlog_format to ROW or MIXED, and run again.",
    },
  };
}

/** A view's definition is closed to an account without SHOW VIEW, so each is tried. No error ends a transaction here. */
async function viewStates(db: Knex, names: string[]): Promise<Map<string, ViewState>> {
  const states = new Map<string, ViewState>();
  const sql = 'select table_name, table_type from information_schema.tables where table_schema = database()';
  const listed = await selectArrays<[string, string]>(db, sql, []);
  for (const [name, type] of listed.filter(([found]) => names.includes(found))) {
    try {
      const [, [first]] = (await db.raw('select * from ?? limit 0', [name])) as [unknown, FieldPacket[]];
      // A dump first stands numbers or nulls in for each view's columns. They stay if it may not make the real one.
      const isPlaceholder = first!.columnLength! < 255;
      if (type === 'VIEW') states.set(name, isPlaceholder ? 'broken' : 'sound');
      else states.set(name, isPlaceholder && !(await db(name).first()) ? 'placeholder_table' : 'table');
    } catch (error) {
      if (!isFault(error, 'broken_view')) throw error;
      states.set(name, 'broken');
    }
  }
  return states;
}

async function selectArrays<Row>(db: Knex, sql: string, bindings: Array<string | number>): Promise<Row[]> {
  const [rows] = (await db.raw(sql, bindings).options({ rowsAsArray: true, prepared: true })) as [Row[]];
  return rows;
}

/** Given an IP address, mysql2 would check the certificate against "localhost". Node takes the name from `_host`. */
function namedSocket(host: string, port: number): Socket {
  return Object.assign(
    connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_AFTER_MS }),
    { _host: host },
  );
}
