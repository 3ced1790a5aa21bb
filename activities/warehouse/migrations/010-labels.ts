import type { Session } from '../warehouse';
import { addColumns, addIndex } from './schema-steps';

/** Every engine adds a last column with a constant default without rewriting a row. */
export async function addLabels({ db, engine }: Session): Promise<void> {
  const { id } = await engine.columnTypes(db);
  await addColumns(db, 'fm_fixes', { label: `${id} not null default ''` });
  await addColumns(db, 'fm_batches', { labelled: 'smallint null' });
  await addIndex(db, 'fm_batches', 'fm_batches_by_labelled', ['labelled']);
}
