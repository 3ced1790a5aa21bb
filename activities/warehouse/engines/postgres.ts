import type { Knex } from 'knex';
import PostgresClient from 'knex/lib/dialects/postgres';
import * as pg from 'pg';
import { codeOf, messageOf } from '../../errors';
import { columnsOf } from '../../fixes';
import type { Fault } from '../database-error';
import type { ServerTarget } from '../database-url';
import {
  endTimesBySubquery,
  fixNames,
  IDLE_TIMEOUT_S,
  KEEP_ALIVE_AFTER_MS,
  LOCK_TIMEOUT_S,
  sqlValues,
  type Access,
  type Engine,
  type ViewState,
} from './engine';
import { tlsOptions } from './tls-options';

const FIX_TYPES = { integer: 'bigint', time: 'timestamp', double: 'float8' };

const FAULTS: Array<[Fault, RegExp]> = [
  ['contention', /^(40001|40P01|55P03)$/],
  ['unreachable', /^(08...|57P0.|25P03)$/],
  ['no_connection', /^53300$/],
  ['read_only', /^25006$/],
  ['login', /^28...$/],
  ['no_database', /^3D000$/],
  ['no_table', /^42P01$/],
  ['no_privilege', /^(42501|3F000)$/],
  ['no_space', /^53100$/],
  ['time_limit', /^57014$/],
  ['encoding', /^22P05$/],
];
/** Any number will do that no other program on the database takes: this is "fleet" in ASCII. */
const MIGRATION_LOCK = 0x666c656574;

/** For `channel_binding=require`. The driver binds where the server offers to, but would log in without as well. */
class BoundConnection extends pg.Client {
  constructor(config: pg.ClientConfig) {
    super(config);
    const { connection } = this;
    const refuse = (): void => {
      connection.emit('error', new Error('it offers no login that is bound to TLS, as channel_binding=require asks'));
      connection.stream.destroy();
    };
    let isProven = false;
    // These come before the driver's own listeners, and so before it sends the password.
    connection.on('authenticationCleartextPassword', refuse).on('authenticationMD5Password', refuse);
    connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      if (!mechanisms.includes('SCRAM-SHA-256-PLUS')) refuse();
    });
    connection.on('authenticationSASLFinal', () => (isProven = true));
    connection.once('readyForQuery', () => isProven || refuse());
  }
}

class BindingClient extends PostgresClient {
  _driver(): unknown {
    return { Client: BoundConnection };
  }
}

export function postgresEngine(target: ServerTarget, access: Access): Engine {
  const { host, port, user, password, database, socket, tls, schema } = target;
  const ssl = { ...tlsOptions(tls), host, ...(tls.verify !== 'host' && { checkServerIdentity: () => undefined }) };
  // Overrides for these connections only: pg's own parsers are shared with the program that embeds this one.
  const parsers = new pg.TypeOverrides();
  parsers.setTypeParser(pg.types.builtins.INT8, Number);
  parsers.setTypeParser(pg.types.builtins.NUMERIC, Number);
  parsers.setTypeParser(pg.types.builtins.TIMESTAMP, String);
  return {
    name: 'postgres',
    Client: target.channelBinding === 'require' ? BindingClient : PostgresClient,
    connection: (withTls) => ({
      host: socket ?? host,
      port,
      user,
      password,
      database,
      // Left unset, it would let the driver go by its own reading of PGSSLMODE.
      ssl: withTls && ssl,
      types: { getTypeParser: parsers.getTypeParser.bind(parsers) },
      application_name: 'fleetmeter',
      options: target.serverOptions,
      enableChannelBinding: target.channelBinding !== undefined,
      connectionTimeoutMillis: target.connectTimeoutMs,
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEP_ALIVE_AFTER_MS,
    }),
    sever: (connection) => void (connection as pg.Client).connection.stream.destroy(),
    singleWriter: false,
    sessionSql: [
      `set datestyle = 'ISO'; set extra_float_digits = 3; set default_transaction_isolation = 'read committed';
        set lock_timeout = '${LOCK_TIMEOUT_S}s'; set idle_in_transaction_session_timeout = '${IDLE_TIMEOUT_S}s';
        set jit = off; set client_encoding = 'UTF8'; ${searchPathSql(schema)}`,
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
      // IF NOT EXISTS would ask for the right to make schemas even where there is nothing to make.
      if (schema && !(await transaction('pg_namespace').where('nspname', schema).first())) {
        await transaction.raw(`create schema ${quoted(schema)}`);
      }
      return work(transaction);
    },
    findTables,
    viewStates,
    // A view reads with its owner's rights.
    replaceViewSql: (name, select) => [
      `create or replace view ${name} as ${select}`,
      `alter view ${name} owner to current_user`,
    ],
    clusteredSuffix: '',
    joinFixesSql: 'join fm_fixes f on f.vehicle_key = v.id',
    plansAntiJoins: true,
    endTimesSql: endTimesBySubquery,
    // An interval is multiplied in floating point, which is exact for whole seconds over any span of years.
    plusMsSql: (time, ms) =>
      `(${time} + (${ms} / 1000) * interval '1 second' + (${ms} % 1000) * interval '1 millisecond')::timestamp(3)`,
    epochMsSql: (time) => `round(date_part('epoch', ${time}) * 1000)::bigint`,
    fixesPerInsert: 10_000,
    insertFixes(db, fixes) {
      const arrays = columnsOf(fixes).map(({ type }) => `?::${FIX_TYPES[type]}[]`);
      const bindings: Array<string | string[]> = sqlValues(fixes).map((values) => `{${values.join()}}`);
      if (fixes.label) {
        arrays.push('?::text[]');
        bindings.push(fixes.label);
      }
      return db.raw(`insert into fm_fixes ${fixNames(fixes)} select * from unnest(${arrays.join(', ')})`, bindings);
    },
    async selectArrays<Row>(db: Knex, sql: string, bindings: Array<string | number>) {
      return ((await db.raw(sql, bindings).options({ rowMode: 'array' })) as { rows: Row[] }).rows;
    },
    async selectNumbers(db, sql, bindings, types) {
      const rows = await this.selectArrays<number[]>(db, sql, bindings);
      const numbers = new Float64Array(rows.length * types.length);
      let count = 0;
      for (const row of rows) for (const value of row) numbers[count++] = value;
      return numbers;
    },
    faultOf(error) {
      // The driver's own errors have no code.
      if (/Connection terminated|not queryable|timeout expired/.test(messageOf(error))) return 'unreachable';
      if (/^SASL|channel_binding/.test(messageOf(error))) return 'login';
      return FAULTS.find(([, codes]) => codes.test(codeOf(error) ?? ''))?.[0] ?? 'other';
    },
    advice: {
      no_privilege: rightsAdvice(schema, access),
      no_connection:
        "Fleetmeter needs two for each process that loads, and one to read. Raise the role's CONNECTION LIMIT or " +
        'max_connections, or hold each worker to its share with connection_limit=N in the URL.',
      time_limit: 'Unless someone cancelled it, raise statement_timeout for this role, and run again.',
      encoding: "Ids are kept exactly, which needs a database made with ENCODING 'UTF8'.",
      ...(access === 'read' && { no_database: 'Check its name.' }),
    },
  };
}

/** Knex would take a question mark for a value's place. */
function quoted(name: string): string {
  return pg.escapeIdentifier(name).replaceAll('?', '\\?');
}

/** With no schema named, new tables still go where the others are, whatever the account's own path puts first. */
function searchPathSql(schema: string | undefined): string {
  if (schema) return `set search_path = ${quoted(schema)}`;
  return `select set_config('search_path', relnamespace::regnamespace::text || ', ' || current_setting('search_path'), false)
    from pg_class where oid = to_regclass('fm_migrations')`;
}

function rightsAdvice(schema: string | undefined, access: Access): string {
  const name = schema === undefined ? 'public' : shown(schema);
  const orAnother = schema === undefined ? ' For another schema than public, add schema=NAME to the URL.' : '';
  return access === 'read'
    ? `Reading needs: GRANT USAGE ON SCHEMA ${name} and GRANT SELECT ON ALL TABLES IN SCHEMA ${name} TO the user.${orAnother}`
    : `Loading needs the schema to exist, GRANT USAGE, CREATE ON SCHEMA ${name} TO the user, and that the user owns ` +
        `Fleetmeter's tables and views.${orAnother}`;
}

function shown(name: string): string {
  return /^[a-z_][a-z\d_]*$/.test(name) ? name : pg.escapeIdentifier(name);
}

/** The catalogue shows every schema's tables, also to an account that may not use them. */
async function findTables(db: Knex): Promise<string | undefined> {
  const { rows } = await db.raw<{ rows: Array<{ name: string; usable: boolean }> }>(
    `select n.nspname as name, has_schema_privilege(n.oid, 'usage') as usable
    from pg_class c join pg_namespace n on n.oid = c.relnamespace where c.relname = 'fm_files' order by 1`,
  );
  const ways = rows.map(({ name, usable }) => {
    const grant = usable ? '' : `, after GRANT USAGE ON SCHEMA ${shown(name)} TO the user`;
    return `The schema ${shown(name)} holds a warehouse: to use it, have schema=${encodeURIComponent(name)} in the URL${grant}.`;
  });
  return ways.join(' ') || undefined;
}

/** A sound view reads tables, and its owner may read every one of them. */
async function viewStates(db: Knex, names: string[]): Promise<Map<string, ViewState>> {
  const { rows } = await db.raw<{ rows: Array<{ name: string; state: ViewState }> }>(
    `select c.relname as name, case when c.relkind <> 'v' then 'table' when (
        select bool_and(has_table_privilege(c.relowner, d.refobjid, 'select'))
        from pg_rewrite r join pg_depend d on d.classid = 'pg_rewrite'::regclass and d.objid = r.oid
        where r.ev_class = c.oid and d.refclassid = 'pg_class'::regclass and d.refobjid <> c.oid
      ) then 'sound' else 'broken' end as state
    from pg_class c
    where c.relname = any(?) and c.relnamespace = (select relnamespace from pg_class where oid = to_regclass('fm_files'))`,
    [names],
  );
  return new Map(rows.map(({ name, state }) => [name, state]));
}
