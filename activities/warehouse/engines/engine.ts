import type { Knex } from 'knex';
import { columnsOf, type FixColumn, type Fixes } from '../../fixes';
import type { Fault } from '../database-error';
import { toSqlTime } from '../sql-time';

export type Access = 'read' | 'write';

/** `broken` is a view that fails or reads no table. Old dumps stand an empty `placeholder_table` in for a view. */
export type ViewState = 'sound' | 'broken' | 'placeholder_table' | 'table';

export interface ColumnTypes {
  /** Up to 255 characters, compared exactly: case, accents and trailing spaces all count. */
  id: string;
  /** Text of any length that Fleetmeter stores, compared exactly. */
  text: string;
  /** A date and time to the millisecond, with no zone. */
  time: string;
  double: string;
}

/** All that differs between the databases. */
export interface Engine {
  /** For migrations, whose statements stay as they were released. All else goes by the members below. */
  name: 'mysql' | 'postgres' | 'sqlite';
  Client: typeof Knex.Client;
  /** The driver's settings for one connection. */
  connection(withTls: boolean): object;
  /** Closes a connection without a word to the server, which may not answer. */
  sever(connection: object): void;
  /** True where the database has one writer at a time, so that a second connection would wait for the first. */
  singleWriter: boolean;
  /** Run on each new connection. */
  sessionSql: string[];
  /** Run first in each transaction that writes. */
  beginWriteSql?: string;
  /** Run before a warehouse that was written to is closed. */
  closeSql?: string;
  columnTypes(db: Knex): Promise<ColumnTypes>;
  /** Holds off other migrations until `work` ends or its connection does. `work` gets one of the two to migrate with. */
  lockMigrations<T>(connections: { transaction: Knex; pool: Knex }, work: (db: Knex) => Promise<T>): Promise<T>;
  /** Where this session sees no tables of Fleetmeter's but the database has some: where they are, and how to get there. */
  findTables?(db: Knex): Promise<string | undefined>;
  /** By name, of those that exist. It fails no statement of a transaction that would end by that. */
  viewStates(db: Knex, names: string[]): Promise<Map<string, ViewState>>;
  /** Makes a view or replaces it, and keeps what has been granted on it. */
  replaceViewSql(name: string, select: string): string[];
  /** Creates `fm_fixes` so that its rows lie in the order of its key. */
  clusteredSuffix: string;
  /** Joins `fm_fixes f` to `fm_vehicles v` so that a condition on the time narrows the search of the key. */
  joinFixesSql: string;
  /** Set where a subquery within `case` is costed for every row, also if it never runs, and one outside it becomes a join. */
  plansAntiJoins?: true;
  /** Selects `vehicle_key` and the first or last `gps_time` that meets a condition, by one search of the key for each vehicle. */
  endTimesSql(end: 'min' | 'max', vehicleKeys: number[], within: string): string;
  plusMsSql(time: string, ms: string): string;
  epochMsSql(time: string): string;
  /** The fixes that one `insertFixes` should get. */
  fixesPerInsert: number;
  insertFixes(db: Knex, fixes: Fixes): Promise<unknown>;
  /** The rows of a query as arrays, which costs a fraction of objects. */
  selectArrays<Row>(db: Knex, sql: string, bindings: Array<string | number>): Promise<Row[]>;
  /** The same for many rows of numbers that are never null: all in one array, row after row. */
  selectNumbers(
    db: Knex,
    sql: string,
    bindings: Array<string | number>,
    types: Array<FixColumn['type']>,
  ): Promise<Float64Array>;
  faultOf(error: unknown): Fault;
  /** What to do about a fault, in the terms of this engine and for this access. */
  advice: Partial<Record<Fault, string>>;
}

/** How long a connection is silent before the system asks whether the other end is still there. */
export const KEEP_ALIVE_AFTER_MS = 30_000;

/** A wait for a lock that lasts longer gives up the transaction, which is then begun again. */
export const LOCK_TIMEOUT_S = 20;

/** The server ends a session that is silent for so long, which frees the locks of a frozen or vanished worker. */
export const IDLE_TIMEOUT_S = 300;

/** How a statement that inserts these fixes names its target. A label comes last. */
export function fixNames(fixes: Fixes, label = 'label'): string {
  const names = columnsOf(fixes).map(({ name }) => name);
  return `(${names.concat(fixes.label ? label : []).join(', ')})`;
}

/** For each column of numbers, its values as a driver should get them. */
export function sqlValues(fixes: Fixes): Array<Array<string | number> | Float64Array> {
  return columnsOf(fixes).map(({ type, values }) => (type === 'time' ? Array.from(values, toSqlTime) : values));
}

/** `endTimesSql` for an engine that narrows a correlated subquery by the whole key. */
export function endTimesBySubquery(end: 'min' | 'max', vehicleKeys: number[], within: string): string {
  return `select v.id as vehicle_key,
    (select ${end}(gps_time) from fm_fixes where vehicle_key = v.id and ${within}) as gps_time
    from fm_vehicles v where v.id in (${vehicleKeys.join()})`;
}
