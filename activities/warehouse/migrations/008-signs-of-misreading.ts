import type { Session } from '../warehouse';
import { addColumns, createTable } from './schema-steps';

const DAY_MS = 86_400_000;

interface Pruning {
  beforeMs: number;
  keptFromMs: Array<[organizationId: string, timeMs: number]>;
}

export async function addSignsOfMisreading(session: Session): Promise<void> {
  const { db, engine } = session;
  const { id, text, time } = await engine.columnTypes(db);
  await addColumns(db, 'fm_files', { notes: `${text} null`, read_again: 'integer not null default 0' });
  await createTable(db, 'fm_shared_instants', (table) => {
    const types = { organization_id: id, period_id: id, positions: 'bigint', vehicle_id: id, gps_time: time };
    for (const [column, type] of Object.entries(types)) table.specificType(column, `${type} not null`);
    table.primary(['organization_id', 'period_id']);
  });
  await markFilesWithRejects(session);
}

/** The readers of this format understand more. Files of a pruned time are left alone, since its periods are closed. */
async function markFilesWithRejects({ db }: Session): Promise<void> {
  const [setting = 'null'] = await db('fm_settings').where('name', 'pruning').pluck<string[]>('value');
  const pruning = JSON.parse(setting) as Pruning | null;
  const files = db('fm_files').where('events_rejected', '>', 0);
  if (pruning) {
    const keptMs = pruning.keptFromMs.reduce((least, [, timeMs]) => Math.min(least, timeMs), pruning.beforeMs);
    const from = (timeMs: number): string => new Date(timeMs).toISOString().slice(0, 23).replace('T', ' ');
    // An earlier file reaches into the open time if it still has fixes. One that gave none may do so by its local day.
    files.whereRaw(
      `(partition_hour >= ? or (fixes = 0 and partition_hour > ?)
        or exists (select 1 from fm_batches b where b.file_key = fm_files.file_key))`,
      [from(keptMs), from(keptMs - DAY_MS)],
    );
  }
  await files.update({ read_again: 1 });
}
