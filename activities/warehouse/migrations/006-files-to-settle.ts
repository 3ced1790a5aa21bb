import type { Session } from '../warehouse';
import { addColumns, addIndex } from './schema-steps';

export async function addFilesToSettle({ db, engine }: Session): Promise<void> {
  const flag = 'integer not null default 0';
  await addColumns(db, 'fm_files', { late_records: 'bigint not null default 0', outdated: flag, refused: flag });
  for (const [n, column] of ['late_records', 'outdated', 'refused'].entries()) {
    const name = `fm_files_index_${n + 3}`;
    if (engine.name === 'mysql') await addIndex(db, 'fm_files', name, [column]);
    else await db.raw('create index if not exists ?? on fm_files (??)', [name, column]);
  }
  await addColumns(db, 'fm_period_pieces', { method_version: 'integer null' });
  await addColumns(db, 'fm_period_events', { is_row: flag });

  // Whether these came late or were only read again is not known, so they are told.
  await db('fm_files')
    .where('pruned_records', '>', 0)
    .update({ late_records: db.ref('pruned_records') });
  await db('fm_period_events')
    .whereRaw('event_time = start')
    .whereIn('file_key', db('fm_files').whereNot('reading_key', '').select('file_key'))
    .update({ is_row: 1 });

  // The next run derives these periods again: rows that differ in their finish, and all of the calendar's.
  await db.raw(`
    insert into fm_changes (organization_id, kind, subject_id)
    select organization_id, 'period', period_id from fm_period_events where is_row = 1
    group by organization_id, period_id having min(finish) <> max(finish)`);
  await db.raw(`
    insert into fm_changes (organization_id, kind, start, finish)
    select organization_id, 'calendar', start, finish from fm_period_events where file_key = 'calendar'`);
}
