import { mergeSpans, type Span } from '../../time';
import { chunks } from '../chunks';
import { fixesWithin } from '../fix-sql';
import { readSetting } from '../settings';
import { fromSqlTime, UNDATED_SQL_TIME } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { Changes, SPAN_GAP_MS, type BatchSpans } from './changes';
import { fileKeyOf } from './ledger';

/** Bounds the spans held in memory at once. */
const BATCHES_PER_STEP = 64;

/** Removes all that these files gave, and notes what that changes. Their ledger entries are the caller's to replace. */
export async function removeRowsOf(session: Session, paths: string[]): Promise<void> {
  const { db } = session;
  for (const fileKeys of chunks(paths.map(fileKeyOf))) {
    const counted = (await readSetting(session, 'pruning'))
      ? await db('fm_files').whereIn('file_key', fileKeys).where('partition_hour', UNDATED_SQL_TIME).pluck('file_key')
      : [];
    // What is left of an undated file's count was pruned, and so is not late when its next version brings it again.
    for (const file_key of counted) {
      const removed = await removeFixesOf(session, [file_key]);
      await db('fm_files').where({ file_key }).decrement('fixes', removed);
    }
    await removeFixesOf(
      session,
      fileKeys.filter((key) => !counted.includes(key)),
    );
    await noteLifecycleEvents(session, fileKeys);
    for (const table of ['fm_batches', 'fm_vehicle_events', 'fm_period_events', 'fm_rejects']) {
      await db(table).whereIn('file_key', fileKeys).delete();
    }
  }
}

/** Returns how many there were. */
async function removeFixesOf(session: Session, fileKeys: string[]): Promise<number> {
  const batchKeys = await session.db('fm_batches').whereIn('file_key', fileKeys).orderBy('id').pluck('id');
  let removed = 0;
  for (const step of chunks(batchKeys, BATCHES_PER_STEP)) removed += await withdrawFixes(session, step);
  return removed;
}

async function withdrawFixes(session: Session, batchKeys: number[]): Promise<number> {
  const { db } = session;
  const changes = new Changes('withdrawn');
  const vehicles = new Map<number, Span[]>();
  for (const text of await db('fm_batches').whereIn('id', batchKeys).pluck('spans')) {
    const batch = JSON.parse(text) as BatchSpans;
    changes.addBatch(batch);
    for (const [key, startMs, finishMs] of batch.flatMap(([, spans]) => spans)) {
      if (!vehicles.has(key)) vehicles.set(key, []);
      vehicles.get(key)!.push({ startMs, finishMs });
    }
  }
  let removed = 0;
  for (const [key, spans] of [...vehicles].sort(([a], [b]) => a - b)) {
    for (const span of mergeSpans(spans, SPAN_GAP_MS)) {
      removed += await fixesWithin(db, key, span).whereIn('batch_key', batchKeys).delete();
    }
  }
  await changes.write(session);
  return removed;
}

async function noteLifecycleEvents(session: Session, fileKeys: string[]): Promise<void> {
  const { db } = session;
  const changes = new Changes();
  const vehicleEvents = await db({ e: 'fm_vehicle_events' })
    .join({ v: 'fm_vehicles' }, 'v.id', 'e.vehicle_key')
    .whereIn('e.file_key', fileKeys)
    .select<Array<Row<'fm_vehicle_events'> & Row<'fm_vehicles', 'organization_id'>>>('e.*', 'v.organization_id');
  for (const { organization_id, vehicle_key, kind, break_id, event_time } of vehicleEvents) {
    changes.addVehicleEvent(organization_id, vehicle_key, { kind, breakId: break_id, atMs: fromSqlTime(event_time) });
  }
  const periods = await db('fm_period_events').whereIn('file_key', fileKeys).select('organization_id', 'period_id');
  for (const period of periods) changes.addPeriod(period.organization_id, period.period_id);
  await changes.write(session);
}
