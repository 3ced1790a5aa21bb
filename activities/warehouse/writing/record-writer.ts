import { setImmediate as yieldToTimers } from 'node:timers/promises';
import { FixList } from '../../fixes';
import type { RecordBatch } from '../../reading';
import type { Hour } from '../../time';
import { insertRows } from '../chunks';
import { keptFrom, tooLate, type Pruning } from '../settings';
import { toSqlTime, toSqlTimeOrNull } from '../sql-time';
import type { Session } from '../warehouse';
import { Changes } from './changes';
import { fileKeyOf, type FileCounts } from './ledger';
import { likelyTimes } from './likely-times';
import { RecordBuffer } from './record-buffer';
import type { VehicleKeys } from './vehicle-keys';
import { writeFixes } from './write-fixes';

/** Takes in one file's records, and returns its counts. */
type AddFile = (path: string, batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch>) => Promise<FileCounts>;

/**
 * Writes all that `fill` adds, in the caller's transaction. One buffer fills while the one before it is written, so
 * parsing and the database work side by side, and memory holds two buffers whatever the size of the files.
 */
export async function withRecordWriter<T>(
  transaction: Session,
  { vehicleKeys, pruning, hour }: { vehicleKeys: VehicleKeys; pruning: Pruning | null; hour: Hour },
  fill: (addFile: AddFile) => Promise<T>,
): Promise<T> {
  const pruned = pruning && {
    keptFromMs: keptFrom(pruning),
    isTooLate: tooLate(pruning),
    // A tracker with a wrong clock must not raise a notice each night.
    likelyFromMs: likelyTimes(hour).startMs,
  };
  // The two lists take turns, so that their memory is used again.
  let [buffer, spare] = [new RecordBuffer(pruned, new FixList()), new FixList()];
  const parts = new Map<string, number>();
  let writing: Promise<void> = Promise.resolve();
  let settled = writing;

  const flush = async (): Promise<void> => {
    await writing;
    writing = writeRecords(transaction, vehicleKeys, buffer, parts);
    settled = writing.catch(() => undefined);
    [buffer, spare] = [new RecordBuffer(pruned, spare), buffer.list];
  };

  try {
    const result = await fill(async (path, batches) => {
      const fileKey = fileKeyOf(path);
      const counts: FileCounts = {
        eventsRead: 0,
        eventsRejected: 0,
        fixes: 0,
        misdatedFixes: 0,
        prunedRecords: 0,
        lateRecords: 0,
      };
      for await (const batch of batches) {
        buffer.add(fileKey, batch, counts);
        // Files that were fetched ahead are parsed with no pause, in which the writing could send its next statement.
        await (buffer.full ? flush() : yieldToTimers());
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

/** Records a buffer's facts and what they change. `parts` counts each file's batches so far. */
async function writeRecords(
  session: Session,
  vehicleKeys: VehicleKeys,
  buffer: RecordBuffer,
  parts: Map<string, number>,
): Promise<void> {
  const { db } = session;
  const changes = new Changes();
  const keys = new Int32Array(buffer.vehicles.names.length);
  for (const [organizationId, places] of buffer.vehicles.places) {
    const found = await vehicleKeys.find(organizationId, [...places.keys()]);
    for (const [id, place] of places) keys[place] = found.get(id)!;
  }
  const vehicleEvents = buffer.vehicleEvents.map(({ fileKey, event, vehicle }) => {
    changes.addVehicleEvent(event.organizationId, keys[vehicle]!, event);
    return {
      file_key: fileKey,
      vehicle_key: keys[vehicle]!,
      kind: event.kind,
      break_id: event.breakId,
      event_time: toSqlTime(event.atMs),
    };
  });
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
      is_row: Number(event.isRow ?? false),
      period_name: event.name ?? null,
      only_vehicle_id: event.vehicleId ?? null,
    };
  });
  const rejects = buffer.rejects.map(({ fileKey, reject: { line, code, reason, content } }) => ({
    file_key: fileKey,
    line,
    code,
    reason,
    content,
  }));

  await writeFixes(session, buffer, { keys, parts, changes });
  vehicleEvents.sort((a, b) => a.vehicle_key - b.vehicle_key);
  await insertRows(db, 'fm_vehicle_events', vehicleEvents);
  await insertRows(db, 'fm_period_events', periodEvents);
  await insertRows(db, 'fm_rejects', rejects);
  await changes.write(session);
}
