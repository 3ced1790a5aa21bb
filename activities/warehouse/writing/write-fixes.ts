import { MEASURED_KEYS, orderBy, pickFixes, winnersFirst, type Fixes } from '../../fixes';
import { chunks, insertRows } from '../chunks';
import { sqlRange } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { SPAN_GAP_MS, type BatchSpans, type Changes } from './changes';
import type { RecordBuffer } from './record-buffer';

interface Writing {
  /** The key of each of the buffer's vehicles. */
  keys: Int32Array;
  /** How many batches each file has so far. */
  parts: Map<string, number>;
  changes: Changes;
}

/** Fixes of one file that are written together, at most one for each vehicle and instant. */
interface Batch {
  fileKey: string;
  /** Whether all of them are beaten by others of the same file. */
  isBeaten: boolean;
}

/** Beaten fixes are stored too: they may show that two devices share an id, and they win when the winner is withdrawn. */
export async function writeFixes(session: Session, buffer: RecordBuffer, writing: Writing): Promise<void> {
  const { db, engine } = session;
  const { fixes } = buffer.list;
  const batches = buffer.fileKeys.map((fileKey) => ({ fileKey, isBeaten: false }));
  const rows = rowsToWrite(fixes, writing.keys, batches);
  const spans = spansOf(buffer, rows, batches, writing.keys);
  const marks = { ...(fixes.label && { labelled: 1 as const }), ...(fixes.odometer && { has_odometer: 1 as const }) };
  const batchKeys = await writeBatches(session, batches, spans, marks, writing);

  replacePlaces(fixes.vehicle, writing.keys);
  replacePlaces(fixes.batch, Int32Array.from(batchKeys));
  for (let start = 0; start < rows.length; start += engine.fixesPerInsert) {
    await engine.insertFixes(db, pickFixes(fixes, rows.subarray(start, start + engine.fixesPerInsert)));
  }
}

function replacePlaces(column: Float64Array, keys: Int32Array): void {
  for (let row = 0; row < column.length; row++) column[row] = keys[column[row]! | 0]!;
}

/**
 * The rows in the order of the table's key, without those that only repeat a position. Where a file has several positions
 * for an instant, the key has no room for them in one batch. So the beaten ones are marked, and move to further `batches`.
 */
function rowsToWrite(fixes: Fixes, keys: Int32Array, batches: Batch[]): Uint32Array {
  const { vehicle, atMs, batch } = fixes;
  const { rows, ends } = byVehicle(vehicle, keys);
  const [inOrder, byPosition] = [winnersFirst(fixes, ['atMs', 'batch']), orderBy(fixes, MEASURED_KEYS)];
  const further = batches.map((): number[] => []);
  let start = 0;
  let count = 0;
  for (const end of ends) {
    let isRising = true;
    for (let n = start + 1; n < end && isRising; n++) isRising = atMs[rows[n]!]! > atMs[rows[n - 1]!]!;
    if (!isRising) rows.subarray(start, end).sort(inOrder);
    for (let best = -1, rank = 0; start < end; start++) {
      const row = rows[start]!;
      if (best < 0 || atMs[row] !== atMs[best] || batch[row] !== batch[best]) {
        best = row;
        rank = 0;
      } else if (byPosition(row, best) === 0 || byPosition(row, rows[count - 1]!) === 0) continue;
      else {
        const file = batch[best]!;
        batch[row] = further[file]![rank++] ??= batches.push({ ...batches[file]!, isBeaten: true }) - 1;
        (fixes.beaten ??= new Float64Array(atMs.length))[row] = 1;
      }
      rows[count++] = row;
    }
  }
  return rows.subarray(0, count);
}

/** A counting sort by the vehicles' keys, which keeps each one's rows in their order. `ends` is where those end. */
function byVehicle(vehicle: Float64Array, keys: Int32Array): { rows: Uint32Array; ends: Float64Array } {
  const next = new Uint32Array(keys.length);
  for (let row = 0; row < vehicle.length; row++) next[vehicle[row]! | 0]!++;
  let end = 0;
  // Each place rides in the low digits of its key, since a sort with no comparing function is several times as fast.
  const ends = new Float64Array(keys.length);
  for (let place = 0; place < keys.length; place++) ends[place] = keys[place]! * keys.length + place;
  ends.sort();
  for (let n = 0; n < ends.length; n++) {
    const place = ends[n]! % keys.length;
    const count = next[place]!;
    next[place] = end;
    ends[n] = end += count;
  }
  const rows = new Uint32Array(vehicle.length);
  for (let row = 0; row < vehicle.length; row++) rows[next[vehicle[row]! | 0]!++] = row;
  return { rows, ends };
}

/** For each batch, where its fixes lie. The rows come in the order of the key. */
function spansOf(
  { list: { fixes }, vehicles }: RecordBuffer,
  rows: Uint32Array,
  batches: Batch[],
  keys: Int32Array,
): BatchSpans[] {
  type VehicleSpan = BatchSpans[number][1][number];
  const spans = batches.map(() => new Map<string, VehicleSpan[]>());
  const open: VehicleSpan[] = [];
  for (let n = 0; n < rows.length; n++) {
    const row = rows[n]!;
    const vehicle = fixes.vehicle[row]! | 0;
    const atMs = fixes.atMs[row]!;
    const batch = fixes.batch[row]! | 0;
    const span = open[batch];
    if (span && span[0] === keys[vehicle] && atMs - span[2] <= SPAN_GAP_MS) {
      span[2] = atMs;
      continue;
    }
    const { organizationId } = vehicles.names[vehicle]!;
    if (!spans[batch]!.has(organizationId)) spans[batch]!.set(organizationId, []);
    spans[batch]!.get(organizationId)!.push((open[batch] = [keys[vehicle]!, atMs, atMs]));
  }
  return spans.map((own) => [...own]);
}

/** Returns the key of each batch that has fixes, at its index. */
async function writeBatches(
  { db }: Session,
  batches: Batch[],
  spans: BatchSpans[],
  shared: Partial<Row<'fm_batches'>>,
  { parts, changes }: Writing,
): Promise<number[]> {
  const rows = batches.map(({ fileKey, isBeaten }, n) => {
    if (spans[n]!.length === 0) return null;
    const part = parts.get(fileKey) ?? 0;
    parts.set(fileKey, part + 1);
    const [start, finish] = sqlRange(changes.addBatch(spans[n]!));
    return {
      file_key: fileKey,
      part,
      start,
      finish,
      spans: JSON.stringify(spans[n]),
      marked: Number(isBeaten),
      ...shared,
    };
  });
  const written = rows.filter((row) => row !== null);
  await insertRows(db, 'fm_batches', written);
  const keys = new Map<string, number>();
  for (const chunk of chunks(written)) {
    const stored = await db('fm_batches')
      .whereIn('file_key', [...new Set(chunk.map((row) => row.file_key))])
      .whereIn('part', [...new Set(chunk.map((row) => row.part))])
      .select('id', 'file_key', 'part');
    for (const { id, file_key, part } of stored) keys.set(`${file_key} ${part}`, id);
  }
  return rows.map((row) => (row ? keys.get(`${row.file_key} ${row.part}`)! : 0));
}
