import type { VersionedTable } from '../../lake';
import { readSetting } from '../settings';
import { schemaHas, type Session } from '../warehouse';

/** The versioned table that runs have met, unless the warehouse is filled from other files alone. */
export async function readVersionedTable(session: Session): Promise<VersionedTable | null> {
  const table = schemaHas(session, 'nights') ? await readSetting(session, 'versionedTable') : null;
  if (!table || table.path === '.') return table;
  const folder = `${table.path}/`;
  const files = session.db('fm_files').where('events_accepted', '>', 0).limit(1);
  const own = files.clone().whereRaw(`substr(path, 1, ${[...folder].length}) = ?`, [folder]);
  return (await own.pluck('file_key')).length > 0 || (await files.pluck('file_key')).length === 0 ? table : null;
}
