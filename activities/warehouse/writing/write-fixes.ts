import { setImmediate as yieldToTimers } from 'node:timers/promises';
import { chunks, insertRows } from '../chunks';
import { FIX_COLUMNS } from '../engines/engine';
import { sqlRange, toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';
import { SPAN_GAP_MS, type BatchSpans, type Changes } from './changes';
import { FIX_WIDTH } from './record-buffer';

export interface VehicleFixes {
  organizationId: string;
  key: number;
  fixes: number[];
}

export interface FixesToWrite {
  vehicles: VehicleFixes[];
  batchFileKeys: string[];
  /** Tells apart the batches of a file that fills several buffers. */
  part: number;
}

/**
 * Writes one row for each vehicle, instant and batch. Where files disagree about an instant, all their rows are kept and
 * readers take the best, so that withdrawing the winner leaves the other standing.
 */
export async function writeFixes(session: Session, input: FixesToWrite, changes: Changes): Promise<void> {
  const { db, engine } = session;
  const vehicles = input.vehicles.sort((a, b) => a.key - b.key);
  const rivals: number[][] = [];
  for (const vehicle of vehicles) vehicle.fixes = bestInOrder(vehicle, rivals);
  const batchKeys = await writeBatches(session, input, changes);

  const rows = new Float64Array(engine.fixesPerInsert * FIX_COLUMNS);
  let size = 0;
  for (const { key, fixes } of vehicles) {
    for (let i = 0; i < fixes.length; i += FIX_WIDTH) {
      rows[size++] = key;
      rows[size++] = fixes[i]!;
      rows[size++] = batchKeys[fixes[i + 1]!]!;
      rows[size++] = fixes[i + 2]!;
      rows[size++] = fixes[i + 3]!;
      rows[size++] = fixes[i + 4]!;
      if (size < rows.length) continue;
      await engine.insertFixes(db, rows);
      size = 0;
      // SQLite answers without ever leaving the JS thread, which would starve heartbeats.
      if (engine.singleWriter) await yieldToTimers();
    }
  }
  if (size > 0) await engine.insertFixes(db, rows.subarray(0, size));

  const rivalRows = rivals.map(([vehicle_key, atMs, batch, event_lag_ms, lat, lng]) => {
    return { vehicle_key, gps_time: toSqlTime(atMs!), batch_key: batchKeys[batch!], event_lag_ms, lat, lng };
  });
  await insertRows(db, 'fm_rival_fixes', rivalRows);
}

/**
 * Sorts by time and batch, and keeps for each pair the fix of the earliest event, then the lowest lat and lng. The others
 * are added to `rivals`, unless they say the same: they may show that two devices share an id.
 */
function bestInOrder({ key, fixes }: VehicleFixes, rivals: number[][]): number[] {
  let rising = true;
  for (let i = FIX_WIDTH; i < fixes.length && rising; i += FIX_WIDTH) rising = fixes[i]! > fixes[i - FIX_WIDTH]!;
  if (rising) return fixes;

  const offsets = Array.from({ length: fixes.length / FIX_WIDTH }, (_, n) => n * FIX_WIDTH).sort((a, b) => {
    let column = 0;
    while (column < FIX_WIDTH - 1 && fixes[a + column] === fixes[b + column]) column++;
    return fixes[a + column]! - fixes[b + column]!;
  });
  const best: number[] = [];
  for (const i of offsets) {
    if (fixes[i] !== best.at(-FIX_WIDTH) || fixes[i + 1] !== best.at(1 - FIX_WIDTH)) {
      best.push(fixes[i]!, fixes[i + 1]!, fixes[i + 2]!, fixes[i + 3]!, fixes[i + 4]!);
    } else if (fixes[i + 3] !== best.at(-2) || fixes[i + 4] !== best.at(-1))
      rivals.push([key, ...fixes.slice(i, i + FIX_WIDTH)]);
  }
  return best;
}

/** Returns the key of each batch that has fixes, at its index. */
async function writeBatches({ db }: Session, input: FixesToWrite, changes: Changes): Promise<number[]> {
  type VehicleSpan = BatchSpans[number][1][number];
  const spans = input.batchFileKeys.map(() => new Map<string, VehicleSpan[]>());
  const open: VehicleSpan[] = [];
  for (const { organizationId, key, fixes } of input.vehicles) {
    for (let i = 0; i < fixes.length; i += FIX_WIDTH) {
      const atMs = fixes[i]!;
      const batch = fixes[i + 1]!;
      const span = open[batch];
      if (span?.[0] === key && atMs - span[2] <= SPAN_GAP_MS) {
        span[2] = atMs;
        continue;
      }
      if (!spans[batch]!.has(organizationId)) spans[batch]!.set(organizationId, []);
      spans[batch]!.get(organizationId)!.push((open[batch] = [key, atMs, atMs]));
    }
  }

  const rows = input.batchFileKeys.flatMap((file_key, batch) => {
    const batchSpans: BatchSpans = [...spans[batch]!];
    if (batchSpans.length === 0) return [];
    const [start, finish] = sqlRange(changes.addBatch(batchSpans));
    return [{ file_key, part: input.part, start, finish, spans: JSON.stringify(batchSpans) }];
  });
  await insertRows(db, 'fm_batches', rows);
  const keys = new Map<string, number>();
  for (const chunk of chunks(rows.map((row) => row.file_key))) {
    const stored = await db('fm_batches')
      .whereIn('file_key', chunk)
      .where('part', input.part)
      .select<Array<{ id: number; file_key: string }>>('id', 'file_key');
    for (const { id, file_key } of stored) keys.set(file_key, id);
  }
  return input.batchFileKeys.map((fileKey) => keys.get(fileKey) ?? 0);
}
