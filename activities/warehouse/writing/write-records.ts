import type { Knex } from 'knex';
import { insertRows } from '../insert-rows';
import { toSqlTime, toSqlTimeOrNull } from '../sql-time';
import type { Session } from '../warehouse';
import { Changes } from './changes';
import type { RecordBuffer } from './record-buffer';
import { vehicleKeys } from './vehicle-keys';
import { writeFixes, type VehicleFixes } from './write-fixes';

/** Records a buffer's facts and what they change. `part` counts the buffers of the transaction; `keysDb` makes keys. */
export async function writeRecords(session: Session, keysDb: Knex, buffer: RecordBuffer, part: number): Promise<void> {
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
