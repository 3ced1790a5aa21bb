import type { Knex } from 'knex';
import BetterSqlite3Client from 'knex/lib/dialects/better-sqlite3';
import Database from 'libsql';
import { codeOf, messageOf } from '../../errors';
import type { FileTarget } from '../database-url';
import { FIX_COLUMNS, sqlValue, type Engine, type Fault } from './engine';

const FAULTS: Array<[Fault, RegExp]> = [
  ['contention', /SQLITE_BUSY|SQLITE_LOCKED|database is locked/],
  ['no_table', /no such table/],
  ['no_privilege', /SQLITE_READONLY|SQLITE_PERM|SQLITE_CANTOPEN|Unable to open/],
  ['no_space', /SQLITE_FULL/],
];
const CACHED_STATEMENTS = 200;

/** Knex's better-sqlite3 dialect on libsql, which has the same interface and ships its binaries in npm. */
class Client extends BetterSqlite3Client {
  _driver(): unknown {
    return Connection;
  }
}

/**
 * libsql frees a statement only when it is garbage-collected. So statements are kept for reuse, and those that can meet
 * a lock go through `exec`: one that failed as "busy" would stay open and block every later commit.
 */
class Connection {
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
      this.statements.set(sql, this.database.prepare(sql));
    }
    return this.statements.get(sql);
  }

  close(): void {
    this.statements.clear();
    this.database.close();
  }
}

export function sqliteEngine(target: FileTarget, access: 'read' | 'write'): Engine {
  return {
    name: 'sqlite',
    Client,
    connection: { filename: target.file },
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
    lockMigrations: ({ transaction }, work) => work(transaction),
    clusteredSuffix: 'without rowid',
    joinFixesSql: 'join fm_fixes f on f.vehicle_key = v.id',
    plusMsSql: (time, ms) => `strftime('%Y-%m-%d %H:%M:%f', ${time}, printf('%.3f seconds', ${ms} / 1000.0))`,
    epochMsSql: (time) => `cast(round(unixepoch(${time}, 'subsec') * 1000) as integer)`,
    fixesPerInsert: 500,
    insertFixes: (db, rows) =>
      db.raw(
        `insert into fm_fixes values ${',(?,?,?,?,?,?)'.repeat(rows.length / FIX_COLUMNS).slice(1)}`,
        Array.from(rows, (_, i) => sqlValue(rows, i)),
      ),
    async selectArrays<Row>(db: Knex, sql: string, bindings: Array<string | number>) {
      return (await db.raw<object[]>(sql, bindings)).map((row) => Object.values(row) as Row);
    },
    faultOf: (error) => FAULTS.find(([, signs]) => signs.test(`${codeOf(error)} ${messageOf(error)}`))?.[0] ?? 'other',
  };
}
