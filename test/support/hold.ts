import { fileKeyOf } from '../../activities/warehouse/writing/ledger';
import { afterTest } from './after-test';
import { until } from './command';

/** Opens a transaction that stops a run at a known point for as long as it is open. MySQL only. */
async function hold(warehouse, take) {
  const transaction = await warehouse.db.transaction();
  const release = async () => void (transaction.isCompleted() || (await transaction.rollback().catch(() => undefined)));
  afterTest(release);
  await take(transaction);
  const [[{ id }]] = await transaction.raw('select connection_id() as id');
  const waiters = async (table) => {
    const [rows] = await warehouse.db.raw(
      'select id from information_schema.processlist where db = database() and id <> ? and info like ? and time >= 1',
      [id, `insert into \`${table}\`%`],
    );
    return rows.length;
  };
  return { transaction, release, waiters };
}

/** Stops a run before an hour (`hour 2019-06-01T13`) or between loading and aggregating (`fold`). */
export async function holdLock(warehouse, name) {
  const held = await hold(warehouse, (transaction) => takeLock(transaction, name));
  return {
    ...held,
    reached: (count = 1) => until(async () => (await held.waiters('fm_locks')) >= count, `a wait for "${name}"`),
  };
}

export const takeLock = (transaction, name) => transaction('fm_locks').insert({ name }).onConflict('name').merge();

/** Stops a run when it has written a new file's rows but not committed them. */
export async function holdLedgerEntry(warehouse, path) {
  const counts = { bytes: 0, events_read: 0, events_accepted: 0, events_rejected: 0, fixes: 0, misdated_fixes: 0 };
  const row = { file_key: fileKeyOf(path), path, partition_hour: '2019-06-01', sha256: '', run_id: '', ...counts };
  const held = await hold(warehouse, (transaction) => transaction('fm_files').insert(row));
  return { ...held, reached: () => until(() => held.waiters('fm_files'), `the ledger entry of ${path}`) };
}
