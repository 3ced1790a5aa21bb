import type { MigrationProgress } from '../migrate';
import type { Session } from '../warehouse';
import { markBeatenFixes } from './005-mark-fixes';
import { addColumns, addIndex } from './schema-steps';

const FIXES_PER_PIECE = 500_000;
const CURSOR = 'upgrade 005';

/** Adds `beaten`, which rewrites no row, and then sets it a few vehicles at a time. */
export async function markBeaten(session: Session): Promise<MigrationProgress | void> {
  const { db } = session;
  const [cursor] = await db('fm_settings').where('name', CURSOR).pluck<string[]>('value');
  if (cursor === undefined) {
    await addColumns(db, 'fm_fixes', { beaten: 'smallint not null default 0' });
    await indexTimes(session);
    const { time } = await session.engine.columnTypes(db);
    await addColumns(db, 'fm_batches', { start: `${time} null`, finish: `${time} null` });
    await addIndex(db, 'fm_batches', 'fm_batches_index_1', ['finish']);
  }
  const doneKey = Number(cursor ?? 0);
  const keys = await db('fm_vehicles').orderBy('id').pluck<number[]>('id');
  const [lastKey = Infinity] = await db('fm_fixes')
    .where('vehicle_key', '>', doneKey)
    .orderBy('vehicle_key')
    .offset(FIXES_PER_PIECE)
    .limit(1)
    .pluck<number[]>('vehicle_key');
  await markBeatenFixes(
    session,
    keys.filter((key) => key > doneKey && key <= lastKey),
  );

  if (lastKey === Infinity) return void (await db('fm_settings').where('name', CURSOR).delete());
  await db('fm_settings')
    .insert({ name: CURSOR, value: String(lastKey) })
    .onConflict('name')
    .merge();
  return { done: keys.indexOf(lastKey) + 1, total: keys.length };
}

/** MySQL and SQLite find an hour of all vehicles by the key, a range for each. The other two need help. */
async function indexTimes({ db, engine }: Session): Promise<void> {
  if (engine.name === 'postgres') {
    await db.raw(
      'create index if not exists fm_fixes_index_1 on fm_fixes using brin (gps_time) with (autosummarize = on)',
    );
  } else if (
    engine.name === 'mysql' &&
    /mariadb/i.test(String(await engine.selectArrays(db, 'select version()', [])))
  ) {
    await addIndex(db, 'fm_fixes', 'fm_fixes_index_1', ['gps_time']);
  }
}
