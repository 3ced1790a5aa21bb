import type { Knex } from 'knex';
import type { RecordBatch } from '../../reading';
import { chunks, insertRows } from '../chunks';
import { keptFrom, type Pruning } from '../settings';
import { toSqlTime, toSqlTimeOrNull } from '../sql-time';
import type { Session } from '../warehouse';
import { Changes } from './changes';
import { fileKeyOf, type FileCounts } from './ledger';
import { RecordBuffer } from './record-buffer';
import { writeFixes, type VehicleFixes } from './write-fixes';

/** Takes in one file's records, and returns its counts. */
export type AddFile = (
  path: string,
  batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch>,
) => Promise<FileCounts>;

/**
 * Writes all that `fill` adds, in the caller's transaction. One buffer fills while the one before it is written, so
 * parsing and the database work side by side, and memory holds two buffers whatever the size of the files.
 */
export async function withRecordWriter<T>(
  transaction: Session,
  { keysDb, pruning }: { keysDb: Knex; pruning: Pruning | null },
  fill: (addFile: AddFile) => Promise<T>,
): Promise<T> {
  const keptFromMs = pruning && keptFrom(pruning);
  let buffer = new RecordBuffer(keptFromMs);
  let part = 0;
  let writing: Promise<void> = Promise.resolve();
  let settled = writing;

  const flush = async (): Promise<void> => {
    await writing;
    writing = writeRecords(transaction, keysDb, buffer, part++);
    settled = writing.catch(() => undefined);
    buffer = new RecordBuffer(keptFromMs);
  };

  try {
    const result = await fill(async (path, batches) => {
      const fileKey = fileKeyOf(path);
      const counts: FileCounts = { eventsRead: 0, eventsRejected: 0, fixes: 0, misdatedFixes: 0, prunedRecords: 0 };
      for await (const batch of batches) {
        buffer.add(fileKey, batch, counts);
        if (buffer.full) await flush();
      }
      return counts;
    });
    await flush();
    await writing;
    return result;
  } finally {
    // No statement may follow the rollback.
    await settled;
  }
}

/** Records a buffer's facts and what they change. `part` counts the buffers of the transaction; `keysDb` makes keys. */
async function writeRecords(session: Session, keysDb: Knex, buffer: RecordBuffer, part: number): Promise<void> {
  const { db } = session;
  const changes = new Changes();
  const vehicles: VehicleFixes[] = [];
  const vehicleEvents: object[] = [];
  for (const [organizationId, buffered] of buffer.organizations) {
    const keys = await vehicleKeys(keysDb, organizationId, [...buffered.keys()]);
    for (const [id, { fixes, events }] of buffered) {
      const key = keys.get(id)!;
      vehicles.push({ organizationId, key, fixes });
      for (const { fileKey, event } of events) {
        changes.addVehicleEvent(organizationId, key, event);
        vehicleEvents.push({
          file_key: fileKey,
          vehicle_key: key,
          kind: event.kind,
          break_id: event.breakId,
          event_time: toSqlTime(event.atMs),
        });
      }
    }
  }
  const periodEvents = buffer.periodEvents.map(({ fileKey, event }) => {
    changes.addPeriod(event.organizationId, event.id);
    return {
      file_key: fileKey,
      organization_id: event.organizationId,
      period_id: event.id,
      kind: event.kind,
      event_time: toSqlTime(event.atMs),
      start: toSqlTimeOrNull(event.startMs),
      finish: toSqlTimeOrNull(event.finishMs),
    };
  });
  const rejects = buffer.rejects.map(({ fileKey, reject: { line, code, reason, content } }) => ({
    file_key: fileKey,
    line,
    code,
    reason,
    content,
  }));

  await writeFixes(session, { vehicles, batchFileKeys: buffer.batchFileKeys, part }, changes);
  await insertRows(db, 'fm_vehicle_events', vehicleEvents);
  await insertRows(db, 'fm_period_events', periodEvents);
  await insertRows(db, 'fm_rejects', rejects);
  await changes.write(session);
}

/**
 * The small integers that stand for vehicles in the large tables, made where they are missing. A key says nothing by
 * itself, so it may be committed ahead of the rows that use it, and parallel loads need not wait for each other.
 */
async function vehicleKeys(db: Knex, organizationId: string, ids: string[]): Promise<Map<string, number>> {
  const keys = new Map<string, number>();
  const lookUp = async (wanted: string[]): Promise<void> => {
    const rows = await db('fm_vehicles')
      .where('organization_id', organizationId)
      .whereIn('vehicle_id', wanted)
      .select<Array<{ id: number; vehicle_id: string }>>('id', 'vehicle_id');
    for (const row of rows) keys.set(row.vehicle_id, row.id);
  };
  // Sorted, because upserts in different orders deadlock.
  for (const chunk of chunks(ids.toSorted())) {
    await lookUp(chunk);
    const missing = chunk.filter((id) => !keys.has(id));
    if (missing.length === 0) continue;
    await db('fm_vehicles')
      .insert(missing.map((id) => ({ organization_id: organizationId, vehicle_id: id })))
      .onConflict(['organization_id', 'vehicle_id'])
      .merge(['vehicle_id']);
    await lookUp(missing);
  }
  return keys;
}
