import type { Knex } from 'knex';
import { hourOf, hourStartMs, type Hour } from '../../time';
import { chunks } from '../chunks';
import { fromSqlTime, toSqlTime } from '../sql-time';
import type { Row } from '../tables';
import { schemaHas, type Session } from '../warehouse';
import { forgetFailures } from './failed-files';
import { fileKeyOf, lockFiles } from './ledger';
import { removeRowsOf } from './remove-rows';

/** A file that runs pass over while its content stays the same. What could not be learned of it is null. */
export interface WithdrawnFile {
  path: string;
  hour: Hour;
  bytes: number | null;
  sha256: string | null;
  stamp: string | null;
}

export type KnownFile = Pick<WithdrawnFile, 'path' | 'hour' | 'bytes' | 'sha256'>;

const COLUMNS = ['path', 'partition_hour', 'bytes', 'sha256'] as const;
type KnownRow = Row<'fm_withdrawn_files', (typeof COLUMNS)[number]>;

/** By path: those of `paths` that are withdrawn. */
export async function readWithdrawn(session: Session, paths: string[]): Promise<Map<string, WithdrawnFile>> {
  const found = new Map<string, WithdrawnFile>();
  if (!schemaHas(session, 'nights')) return found;
  for (const keys of chunks(paths.map(fileKeyOf))) {
    const query = session.db('fm_withdrawn_files').whereIn('file_key', keys);
    for (const row of await query.select(...COLUMNS, 'stamp')) found.set(row.path, withHour(row));
  }
  return found;
}

/** The files that the warehouse knows at a path, or in the folder of that path. */
export async function readKnownFiles(
  { db }: Session,
  path: string,
  states: Array<'loaded' | 'failed' | 'withdrawn'>,
): Promise<KnownFile[]> {
  const tables = { loaded: 'fm_files', failed: 'fm_failed_files', withdrawn: 'fm_withdrawn_files' };
  const folder = `${path}/`;
  const read = async (where: (query: Knex.QueryBuilder) => void): Promise<KnownFile[]> => {
    const files = new Map<string, KnownFile>();
    for (const state of states) {
      const rows = await db(tables[state])
        .where(where)
        .select<KnownRow[]>(COLUMNS.slice(0, state === 'failed' ? 2 : 4));
      for (const row of rows)
        if (!files.has(row.path))
          files.set(row.path, { ...withHour(row), bytes: row.bytes ?? null, sha256: row.sha256 ?? null });
    }
    return [...files.values()];
  };
  const exact = await read((query) => void query.where('file_key', fileKeyOf(path)));
  return exact.length > 0
    ? exact
    : read((query) => void query.whereRaw(`substr(path, 1, ${[...folder].length}) = ?`, [folder]));
}

function withHour<T extends { partition_hour: string }>({
  partition_hour,
  ...row
}: T): Omit<T, 'partition_hour'> & { hour: Hour } {
  return { ...row, hour: hourOf(fromSqlTime(partition_hour)) };
}

/** Takes out all that these files gave, and keeps them out. */
export async function recordWithdrawal(session: Session, files: WithdrawnFile[]): Promise<void> {
  const { db } = session;
  const paths = files.map(({ path }) => path);
  await lockFiles(session, paths);
  await removeRowsOf({ ...session, cause: 'withdrawal' }, paths);
  await forgetFailures(session, paths);
  for (const chunk of chunks(files)) {
    const rows = chunk.map(({ hour, ...file }) => ({
      ...file,
      file_key: fileKeyOf(file.path),
      partition_hour: toSqlTime(hourStartMs(hour)),
      withdrawn_at: toSqlTime(Date.now()),
    }));
    const keys = rows.map((row) => row.file_key);
    await db('fm_files').whereIn('file_key', keys).delete();
    await db('fm_withdrawn_files').insert(rows).onConflict('file_key').merge();
  }
}

/** Notes what a withdrawn file is now known to hold, so that the next run need not read it. */
export async function restampWithdrawn({ db }: Session, { path, bytes, sha256, stamp }: WithdrawnFile): Promise<void> {
  await db('fm_withdrawn_files').where('file_key', fileKeyOf(path)).update({ bytes, sha256, stamp });
}

export async function endWithdrawal({ db }: Session, paths: string[]): Promise<void> {
  for (const keys of chunks(paths.map(fileKeyOf))) await db('fm_withdrawn_files').whereIn('file_key', keys).delete();
}
