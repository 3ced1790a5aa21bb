import { randomUUID } from 'node:crypto';
import type { Session } from '../warehouse';
import { addColumns, createTable } from './schema-steps';

export async function addNightsAndRemoval({ db, engine }: Session): Promise<void> {
  const { time, text } = await engine.columnTypes(db);
  await addColumns(db, 'fm_runs', { other_hours: `${text} null`, files_found: 'bigint null', whole: 'integer null' });
  await addColumns(db, 'fm_files', {
    reading_key: "varchar(64) not null default ''",
    not_utf8: 'integer not null default 0',
    pruned_fixes: 'bigint not null default 0',
  });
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
  // The row of the pruning is there from the start, so that a load can lock it.
  await db('fm_settings')
    .insert([
      { name: 'id', value: JSON.stringify(randomUUID()) },
      { name: 'pruning', value: 'null' },
    ])
    .onConflict('name')
    .merge(['name']);
}
