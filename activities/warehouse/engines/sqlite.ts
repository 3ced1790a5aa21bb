import { accessSync, constants, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate as yieldToTimers } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { Knex } from 'knex';
import BetterSqlite3Client from 'knex/lib/dialects/better-sqlite3';
import Database from 'libsql';
import { codeOf, messageOf } from '../../errors';
import type { Fault } from '../database-error';
import type { FileTarget } from '../database-url';
import { endTimesBySubquery, fixNames, sqlValues, type Access, type Engine, type ViewState } from './engine';

const FAULTS: Array<[Fault, RegExp]> = [
  ['contention', /SQLITE_BUSY|SQLITE_LOCKED|database is locked/],
  ['no_table', /no such table/],
  ['no_privilege', /SQLITE_READONLY|SQLITE_PERM|SQLITE_CANTOPEN|Unable to open|readonly database/],
  ['no_space', /SQLITE_FULL/],
];
const CACHED_STATEMENTS = 200;
/** Knex has no way to ask for rows as arrays, so such a statement begins with this. */
const AS_ARRAYS = '/* arrays */ ';

/** SQLite answers without leaving the JS thread. After so long, heartbeats and signals get a turn before the next statement. */
const MOST_BUSY_MS = 10;

/** Receivers give at most seven decimals. */
const SCALE = 1e7;

const queryByKnex = (BetterSqlite3Client.prototype as unknown as { _query: (...args: unknown[]) => Promise<unknown> })
  ._query;

/** Knex's better-sqlite3 dialect on libsql, which has the same interface and ships its binaries in npm. */
class Client extends BetterSqlite3Client {
  _driver(): unknown {
    return Connection;
  }

  /** Knex looks at each binding several times over, so a large insert gives its own as the option `values`. */
  async _query(connection: Connection, query: { sql: string; options?: { values?: unknown[] } }): Promise<unknown> {
    if (performance.now() - connection.lastTurnMs > MOST_BUSY_MS) {
      await yieldToTimers();
      connection.lastTurnMs = performance.now();
    }
    const values = query.options?.values;
    if (!values) return queryByKnex.call(this, connection, query);
    (connection.prepare(query.sql) as Database.Statement).run(values);
    return query;
  }
}

/**
 * libsql frees a statement only when it is garbage-collected. So statements are kept for reuse, and those that can meet
 * a lock go through `exec`: one that failed as "busy" would stay open and block every later commit.
 */
class Connection {
  lastTurnMs = performance.now();
  private readonly database: Database.Database;
  private readonly statements = new Map<string, unknown>();

  constructor(file: string) {
    this.database = new Database(file);
  }

  prepare(sql: string): unknown {
    if (/^(begin|commit|rollback|create|alter|drop|pragma \w+ =|pragma wal_|delete from fm_locks)/i.test(sql)) {
      return { run: () => (this.database.exec(sql), {}) };
    }
    if (!this.statements.has(sql)) {
      if (this.statements.size >= CACHED_STATEMENTS) this.statements.clear();
      const statement = this.database.prepare(sql);
      this.statements.set(sql, sql.startsWith(AS_ARRAYS) ? statement.raw() : statement);
    }
    return this.statements.get(sql);
  }

  close(): void {
    this.statements.clear();
    this.database.close();
  }
}

export function sqliteEngine(target: FileTarget, access: Access): Engine {
  const asCopy = access === 'read' && mustBeReadAsCopy(target.file);
  return {
    name: 'sqlite',
    Client: asCopy ? copyClient(target.file) : Client,
    connection: () => ({ filename: asCopy ? `${pathToFileURL(target.file).href}?immutable=1` : target.file }),
    sever: (connection) => (connection as Connection).close(),
    singleWriter: true,
    // SQLite waits for a lock on the JS thread, so it waits briefly and the transaction is tried again.
    sessionSql: [
      'pragma busy_timeout = 500',
      'pragma cache_size = -32000',
      ...(access === 'write' ? ['pragma journal_mode = wal'] : []),
    ],
    // Takes the write lock before anything is read.
    beginWriteSql: 'delete from fm_locks where 0',
    // Leaves everything in the one file, for those who copy it.
    closeSql: 'pragma wal_checkpoint(truncate)',
    columnTypes: () => Promise.resolve({ id: 'text', text: 'text', time: 'datetime', double: 'real' }),
    // The transaction is the lock: of two that migrate at once, one fails as "busy" and is tried again.
    async lockMigrations({ transaction }, work) {
      // A write that needs no table and changes nothing.
      const [row] = await transaction.raw<Array<{ user_version: number }>>('pragma user_version');
      await transaction.raw(`pragma user_version = ${row!.user_version}`);
      return work(transaction);
    },
    async viewStates(db, names) {
      const rows = await db('sqlite_master')
        .whereIn('name', names)
        .select<Array<Record<'name' | 'type' | 'sql', string>>>('name', 'type', 'sql');
      const stateOf = (type: string, sql: string): ViewState =>
        type !== 'view' ? 'table' : sql.includes('fm_') ? 'sound' : 'broken';
      return new Map(rows.map(({ name, type, sql }) => [name, stateOf(type, sql)]));
    },
    replaceViewSql: (name, select) => [`drop view if exists ${name}`, `create view ${name} as ${select}`],
    clusteredSuffix: 'without rowid',
    // SQLite keeps the tables of a cross join in their order.
    joinFixesSql: 'cross join fm_fixes f on f.vehicle_key = v.id',
    endTimesSql: endTimesBySubquery,
    plusMsSql: (time, ms) => `strftime('%Y-%m-%d %H:%M:%f', ${time}, printf('%.3f seconds', ${ms} / 1000.0))`,
    epochMsSql: (time) => `cast(round(unixepoch(${time}, 'subsec') * 1000) as integer)`,
    fixesPerInsert: 500,
    insertFixes(db, fixes) {
      const columns = [...sqlValues(fixes), ...(fixes.label ? [fixes.label] : [])];
      const values = new Array<string | number>(fixes.atMs.length * columns.length);
      columns.forEach((column, first) => {
        for (let row = 0; row < column.length; row++) values[first + row * columns.length] = column[row]!;
      });
      const places = `,(${columns.map(() => '?').join()})`.repeat(fixes.atMs.length).slice(1);
      // The transaction fails with it, so SQLite need not keep the pages by which to undo this one statement.
      return db.raw(`insert or fail into fm_fixes ${fixNames(fixes)} values ${places}`).options({ values });
    },
    async selectArrays<Row>(db: Knex, sql: string, bindings: Array<string | number>) {
      return (await db.raw<unknown[]>(AS_ARRAYS + sql, bindings)) as Row[];
    },
    selectNumbers: selectAsText,
    faultOf: (error) => FAULTS.find(([, signs]) => signs.test(`${codeOf(error)} ${messageOf(error)}`))?.[0] ?? 'other',
    advice: {
      no_privilege:
        access === 'read'
          ? 'Reading needs the right to read the file. If a -wal file lies beside it, copy both to a folder that you can write to.'
          : 'Loading needs the right to write the file and its folder.',
    },
  };
}

/**
 * The driver makes each row for twice what it costs to find, so each column comes as one text. SQLite would print a double
 * with too few digits, so that is scaled to a whole number where this is exact, or else printed with more than it needs.
 */
async function selectAsText(
  this: Engine,
  ...[db, sql, bindings, types]: Parameters<Engine['selectNumbers']>
): Promise<Float64Array> {
  const names = types.map((_, n) => `c${n}`);
  const texts = names.map((name, n) =>
    types[n] === 'double'
      ? `group_concat(iif(round(${name} * ${SCALE}) / ${SCALE} = ${name}, cast(round(${name} * ${SCALE}) as integer),
          printf('"%!.20e"', ${name})))`
      : `group_concat(${name})`,
  );
  const whole = `with numbers (${names.join()}) as (${sql}) select ${texts.join()} from numbers`;
  const [row] = await this.selectArrays<Array<string | null>>(db, whole, bindings);
  const columns = row!.map((text) => JSON.parse(`[${text ?? ''}]`) as Array<number | string>);
  const numbers = new Float64Array(columns[0]!.length * columns.length);
  columns.forEach((column, first) => {
    const scale = types[first] === 'double' ? SCALE : 1;
    for (let n = 0; n < column.length; n++) {
      const value = column[n]!;
      numbers[first + n * columns.length] = typeof value === 'number' ? value / scale : Number(value);
    }
  });
  return numbers;
}

/**
 * Even a reader makes two files beside a database that keeps a write-ahead log. Where it cannot and there is no log, all
 * is in the one file, which can then be read as it lies, with no lock.
 */
function mustBeReadAsCopy(file: string): boolean {
  try {
    accessSync(dirname(file), constants.W_OK);
    return false;
  } catch {
    return !statSync(`${file}-wal`, { throwIfNoEntry: false })?.size;
  }
}

/** Its owner may still write to a file that is read with no lock. What is read from then on may be half old, half new. */
function copyClient(file: string): typeof Knex.Client {
  const stamp = (): string => {
    const { mtimeNs, size } = statSync(file, { bigint: true });
    return `${mtimeNs} ${size}`;
  };
  const atFirst = stamp();
  return class extends Client {
    override _query(...args: Parameters<Client['_query']>): Promise<unknown> {
      return super._query(...args).finally(() => {
        if (stamp() !== atFirst) throw new Error('the file was written to while it was being read, so read it again');
      });
    }
  };
}
