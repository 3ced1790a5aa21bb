import { tooLate, type Pruning } from '../settings';
import { fromSqlTime, isUndatedFile } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { fileKeyOf, type LoadedFile } from './ledger';

/**
 * Settles `lateRecords` for files whose rows are written, and whose ledger entries are not yet. Until now it has counted
 * their fixes in closed periods. Events of periods are left out, since `status` compares the periods themselves.
 */
export async function countLateRecords({ db }: Session, pruning: Pruning, files: LoadedFile[]): Promise<void> {
  const isTooLate = tooLate(pruning);
  const fileKeys = files.map(({ path }) => fileKeyOf(path));
  for (const file of files.filter(({ prunedRecords }) => prunedRecords > 0)) {
    const fileKey = fileKeyOf(file.path);
    const known = await db('fm_files').where('file_key', fileKey).first();
    if (known?.sha256 === file.sha256 && known.events_accepted >= file.eventsRead - file.eventsRejected) {
      file.lateRecords = known.late_records;
      continue;
    }
    // A vehicle's file that grows brings its pruned fixes again each night. `removeRowsOf` has left their count in `fixes`.
    if (known && isUndatedFile(known) && file.bytes > known.bytes) {
      const counted = known.fixes + known.pruned_records - known.late_records;
      file.lateRecords = Math.max(0, file.lateRecords - counted);
    }
    // An export of all breaks so far repeats what earlier ones gave.
    const earlier = db({ t: 'fm_vehicle_events' })
      .whereRaw('t.vehicle_key = e.vehicle_key and t.kind = e.kind and t.event_time = e.event_time')
      .whereNotIn('t.file_key', fileKeys);
    const events = await db({ e: 'fm_vehicle_events' })
      .join({ v: 'fm_vehicles' }, 'v.id', 'e.vehicle_key')
      .where('e.file_key', fileKey)
      .whereNot('e.kind', 'register')
      .whereNotExists(earlier)
      .select<Array<Row<'fm_vehicles', 'organization_id'> & Row<'fm_vehicle_events', 'event_time'>>>(
        'v.organization_id',
        'e.event_time',
      );
    const late = events.filter((event) => isTooLate(event.organization_id, fromSqlTime(event.event_time)));
    file.lateRecords = Math.min(file.prunedRecords, file.lateRecords + late.length);
  }
}
