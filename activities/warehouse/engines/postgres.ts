import type { Knex } from 'knex';
import Client from 'knex/lib/dialects/postgres';
import { TypeOverrides, types } from 'pg';
import { codeOf, messageOf } from '../../errors';
import type { ServerTarget } from '../database-url';
import {
  CONNECT_TIMEOUT_S,
  FIX_COLUMNS,
  IDLE_TIMEOUT_S,
  LOCK_TIMEOUT_S,
  sqlValue,
  type Engine,
  type Fault,
  type FixRows,
} from './engine';
import { tlsOptions } from './tls-options';

const FAULTS: Array<[Fault, RegExp]> = [
  ['contention', /^(40001|40P01|55P03)$/],
  ['unreachable', /^(08...|57P0.|53300|25P03)$/],
  ['login', /^28...$/],
  ['no_database', /^3D000$/],
  ['no_table', /^42P01$/],
  ['no_privilege', /^(42501|25006)$/],
  ['no_space', /^53100$/],
];
/** Any number will do that no other program on the database takes: this is "fleet" in ASCII. */
const MIGRATION_LOCK = 0x666c656574;

export function postgresEngine(target: ServerTarget): Engine {
  const { host, port, user, password, database, socket, tls } = target;
  // Overrides for these connections only: pg's own parsers are shared with the program that embeds this one.
  const parsers = new TypeOverrides();
  parsers.setTypeParser(types.builtins.INT8, Number);
  parsers.setTypeParser(types.builtins.NUMERIC, Number);
  parsers.setTypeParser(types.builtins.TIMESTAMP, String);
  return {
    name: 'postgres',
    Client,
    connection: {
      host: socket ?? host,
      port,
      user,
      password,
      database,
      ...(tls && {
        ssl: { ...tlsOptions(tls), host, ...(!tls.verifyHost && { checkServerIdentity: () => undefined }) },
      }),
      types: { getTypeParser: parsers.getTypeParser.bind(parsers) },
      application_name: 'fleetmeter',
      connectionTimeoutMillis: CONNECT_TIMEOUT_S * 1000,
      keepAlive: true,
    },
    singleWriter: false,
    sessionSql: [
      `set datestyle = 'ISO'; set extra_float_digits = 3; set default_transaction_isolation = 'read committed';
        set lock_timeout = '${LOCK_TIMEOUT_S}s'; set idle_in_transaction_session_timeout = '${IDLE_TIMEOUT_S}s';
        set jit = off`,
    ],
    columnTypes: () =>
      Promise.resolve({
        id: 'varchar(255) collate "C"',
        text: 'text collate "C"',
        time: 'timestamp(3)',
        double: 'double precision',
      }),
    async lockMigrations({ transaction }, work) {
      await transaction.raw(`select pg_advisory_xact_lock(${MIGRATION_LOCK})`);
      await work(transaction);
    },
    clusteredSuffix: '',
    joinFixesSql: 'join fm_fixes f on f.vehicle_key = v.id',
    // An interval is multiplied in floating point, which is exact for whole seconds over any span of years.
    plusMsSql: (time, ms) =>
      `(${time} + (${ms} / 1000) * interval '1 second' + (${ms} % 1000) * interval '1 millisecond')::timestamp(3)`,
    epochMsSql: (time) => `round(date_part('epoch', ${time}) * 1000)::bigint`,
    fixesPerInsert: 10_000,
    insertFixes: (db, rows) =>
      db.raw(
        `insert into fm_fixes select * from
          unnest(?::integer[], ?::timestamp[], ?::integer[], ?::bigint[], ?::float8[], ?::float8[])`,
        Array.from({ length: FIX_COLUMNS }, (_, column) => arrayLiteral(rows, column)),
      ),
    async selectArrays<Row>(db: Knex, sql: string, bindings: Array<string | number>) {
      return ((await db.raw(sql, bindings).options({ rowMode: 'array' })) as { rows: Row[] }).rows;
    },
    faultOf(error) {
      // The driver's own errors have no code.
      if (/Connection terminated|not queryable|timeout expired/.test(messageOf(error))) return 'unreachable';
      if (messageOf(error).startsWith('SASL')) return 'login';
      return FAULTS.find(([, codes]) => codes.test(codeOf(error) ?? ''))?.[0] ?? 'other';
    },
  };
}

function arrayLiteral(rows: FixRows, column: number): string {
  return `{${Array.from({ length: rows.length / FIX_COLUMNS }, (_, n) => sqlValue(rows, n * FIX_COLUMNS + column)).join()}}`;
}
