import { randomUUID } from 'node:crypto';
import type { Session } from '../warehouse';
import { addColumns, addIndex, createTable } from './schema-steps';

export async function addNightsAndRemoval({ db, engine }: Session): Promise<void> {
  const { id, time, text } = await engine.columnTypes(db);
  await addColumns(db, 'fm_runs', { other_hours: `${text} null`, files_found: 'bigint null', whole: 'integer null' });
  await addColumns(db, 'fm_files', {
    reading_key: "varchar(64) not null default ''",
    not_utf8: 'integer not null default 0',
    pruned_records: 'bigint not null default 0',
  });
  await addIndex(db, 'fm_files', 'fm_files_index_2', ['run_id']);
  await addColumns(db, 'period_distances', { pruned_at: `${time} null` });
  await createTable(db, 'fm_withdrawn_files', (table) => {
    const types = {
      file_key: 'varchar(32) not null',
      path: `${text} not null`,
      partition_hour: `${time} not null`,
      bytes: 'bigint null',
      sha256: 'varchar(64) null',
      stamp: `${text} null`,
      withdrawn_at: `${time} not null`,
    };
    for (const [column, type] of Object.entries(types)) table.specificType(column, type);
    table.primary(['file_key']);
  });
  await createTable(db, 'fm_period_pieces', (table) => {
    table.bigIncrements('id');
    const types = {
      organization_id: id,
      period_id: id,
      last_mark: 'bigint',
      first_key: 'integer',
      end_key: 'integer',
      vehicles: text,
    };
    for (const [column, type] of Object.entries(types)) table.specificType(column, `${type} not null`);
    table.index(['organization_id', 'period_id'], 'fm_period_pieces_index_1');
  });
  // The row of the pruning is there from the start, so that a load can lock it.
  await db('fm_settings')
    .insert([
      { name: 'id', value: JSON.stringify(randomUUID()) },
      { name: 'pruning', value: 'null' },
    ])
    .onConflict('name')
    .merge(['name']);
}
