import type { Knex } from 'knex';
import type { MigrationProgress } from '../migrate';
import type { Session } from '../warehouse';
import { addColumns, addIndex } from './schema-steps';

const APART = 'fm_rival_fixes';
const FIXES_PER_PIECE = 50_000;
const ROWS_PER_INSERT = 400;
const SPAN_GAP_MS = 3_600_000;

interface Row {
  organization_id: string;
  vehicle_key: number;
  gps_time: string;
  event_lag_ms: number;
  lat: number;
  lng: number;
}

/** Moves the fixes that others of their own file have beaten into `fm_fixes`, a few batches at a time. */
export async function gatherBeatenFixes({ db, engine }: Session): Promise<MigrationProgress | void> {
  // The next run reads each batch once, and finds its fixes marked rightly.
  await addColumns(db, 'fm_batches', { marked: 'integer not null default 0' });
  if (engine.name === 'mysql') await addIndex(db, 'fm_batches', 'fm_batches_index_2', ['marked']);
  else await db.raw('create index if not exists fm_batches_index_2 on fm_batches (marked)');
  if (!(await db.schema.hasTable(APART))) return;

  const keys = await db(APART).orderBy('batch_key').limit(FIXES_PER_PIECE).pluck<number[]>('batch_key');
  if (keys.length === 0) return void (await db.schema.dropTable(APART));
  await db.transaction(async (transaction) => {
    for (const key of new Set(keys)) await moveBatch(transaction, key);
  });
  const [total = 0] = await db(APART).orderBy('batch_key', 'desc').limit(1).pluck<number[]>('batch_key');
  return total === 0 ? gatherBeatenFixes({ db, engine }) : { done: keys.at(-1)!, total };
}

/** A batch has at most one fix of a vehicle and instant. So the nth of each instant goes to the file's nth further batch. */
async function moveBatch(db: Knex, batchKey: number): Promise<void> {
  const rows = await db({ r: APART })
    .join({ v: 'fm_vehicles' }, 'v.id', 'r.vehicle_key')
    .where('batch_key', batchKey)
    .orderBy(['vehicle_key', 'gps_time', 'r.id'])
    .select<Row[]>('organization_id', 'vehicle_key', 'gps_time', 'event_lag_ms', 'lat', 'lng');
  await db(APART).where('batch_key', batchKey).delete();
  const [file_key] = await db('fm_batches').where('id', batchKey).pluck<string[]>('file_key');
  if (file_key === undefined) return;
  const further: Row[][] = [];
  let rank = 0;
  rows.forEach((row, n) => {
    rank = row.vehicle_key === rows[n - 1]?.vehicle_key && row.gps_time === rows[n - 1]?.gps_time ? rank + 1 : 0;
    (further[rank] ??= []).push(row);
  });

  let [part = 0] = await db('fm_batches').where({ file_key }).orderBy('part', 'desc').limit(1).pluck<number[]>('part');
  for (const own of further) {
    const times = own.map((row) => row.gps_time).sort();
    const batch = { file_key, part: ++part };
    await db('fm_batches').insert({ ...batch, start: times[0], finish: times.at(-1), spans: spansOf(own), marked: 1 });
    const [batch_key] = await db('fm_batches').where(batch).pluck<number[]>('id');
    const fixes = own.map(({ vehicle_key, gps_time, event_lag_ms, lat, lng }) => {
      return { vehicle_key, gps_time, batch_key, event_lag_ms, lat, lng, beaten: 1 };
    });
    for (let start = 0; start < fixes.length; start += ROWS_PER_INSERT)
      await db('fm_fixes').insert(fixes.slice(start, start + ROWS_PER_INSERT));
  }
}

function spansOf(rows: Row[]): string {
  const spans = new Map<string, Array<[key: number, startMs: number, finishMs: number]>>();
  for (const { organization_id, vehicle_key, gps_time } of rows) {
    const atMs = Date.parse(`${gps_time.replace(' ', 'T')}Z`);
    if (!spans.has(organization_id)) spans.set(organization_id, []);
    const last = spans.get(organization_id)!.at(-1);
    if (last?.[0] === vehicle_key && atMs - last[2] <= SPAN_GAP_MS) last[2] = atMs;
    else spans.get(organization_id)!.push([vehicle_key, atMs, atMs]);
  }
  return JSON.stringify([...spans]);
}
