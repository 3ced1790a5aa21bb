import type { Knex } from 'knex';
import { closedRowOf, closedRows, periodsToClose } from './aggregating';
import { chunks } from './chunks';
import type { PeriodRef } from './period-ref';
import { forgetRoadLegs } from './roads';
import { byOrganization, countRows } from './rows';
import { keptFrom, type Pruning } from './settings';
import { fromSqlTime, fromSqlTimeOrNull, toSqlTime } from './sql-time';
import type { Row } from './tables';
import { transact } from './transact';
import type { Session } from './warehouse';
import type { BatchSpans } from './writing';

const FIXES_PER_TRANSACTION = 20_000;
const BATCHES_PER_PAGE = 200;

export interface PrunePreview {
  pruning: Pruning;
  positions: number;
  rejects: number;
  /** Those that would be closed now. */
  periods: number;
}

/** What pruning would delete. Writes nothing. */
export async function countPrunable(session: Session, pruning: Pruning): Promise<PrunePreview> {
  const { db } = session;
  const periods = (await periodsToClose(session, pruning)).length;
  const preview = { pruning, positions: 0, periods, rejects: await countRows(oldRejects(db, pruning)) };
  for (const [keys, keptFromTime] of await readVehicles(session, pruning)) {
    for (const chunk of chunks(keys)) preview.positions += await countRows(older(db, chunk, keptFromTime));
  }
  return preview;
}

/** Deletes, in small transactions, what a pruning that is stored does not keep. Returns how much that was. */
export async function deletePruned(
  warehouse: Session,
  pruning: Pruning,
  { signal, onProgress }: { signal?: AbortSignal; onProgress?: (positions: number) => void },
): Promise<{ positions: number; rejects: number }> {
  const write = <T>(work: (session: Session) => Promise<T>): Promise<T> => transact(warehouse, { signal }, work);
  const done = { positions: 0, rejects: 0 };
  for (const [keys, keptFromTime] of await readVehicles(warehouse, pruning)) {
    for (const chunk of chunks(keys)) {
      for (let deleted = Infinity; deleted >= FIXES_PER_TRANSACTION;) {
        deleted = await write(({ db }) => deleteSomeFixes(db, chunk, keptFromTime));
        done.positions += deleted;
        onProgress?.(done.positions);
      }
    }
  }
  const withLines = await closedRows(warehouse.db)
    .whereExists(
      warehouse
        .db({ r: 'fm_road_routes' })
        .whereRaw('r.organization_id = closed.organization_id and r.period_id = closed.period_id'),
    )
    .select<PeriodRef[]>('organization_id as organizationId', 'period_id as periodId');
  for (const period of withLines) await write((session) => forgetRoadLegs(session, period));
  for (const ids of chunks(await oldRejects(warehouse.db, pruning).pluck<number[]>('r.id'))) {
    done.rejects += await write(({ db }) => db('fm_rejects').whereIn('id', ids).update({ content: '' }));
  }
  for await (const ids of emptiedBatches(warehouse, pruning))
    await write(({ db }) => db('fm_batches').whereIn('id', ids).delete());
  return done;
}

/** Whether a change or a stale period from before this time still waits. */
export async function hasWorkBefore({ db }: Session, timeMs: number): Promise<boolean> {
  const before = toSqlTime(timeMs);
  const unfolded = db({ c: 'fm_changes' })
    .where('c.start', '<', before)
    .orWhereExists(
      db({ e: 'fm_vehicle_events' })
        .whereRaw('e.vehicle_key = c.vehicle_key and e.break_id = c.subject_id')
        .where('e.event_time', '<', before),
    )
    .orWhereExists(
      db({ e: 'fm_period_events' })
        .whereRaw('e.organization_id = c.organization_id and e.period_id = c.subject_id')
        .where('e.start', '<', before),
    );
  const unmeasured = db({ s: 'fm_stale_periods' })
    .join({ o: 'operating_periods' }, { 'o.organization_id': 's.organization_id', 'o.id': 's.period_id' })
    .where('o.start', '<', before);
  return Boolean((await unfolded.first('c.id')) ?? (await unmeasured.first('s.id')));
}

/** For each organization, its vehicles and the time from which they keep their positions. */
async function readVehicles({ db }: Session, pruning: Pruning): Promise<Array<[keys: number[], time: string]>> {
  const vehicles = await db('fm_vehicles').orderBy('id').select('id', 'organization_id');
  const keptFromMs = keptFrom(pruning);
  return [...byOrganization(vehicles, ({ id }) => id)].map(([id, own]) => [own, toSqlTime(keptFromMs(id))]);
}

function older(db: Knex, vehicleKeys: number[], time: string): Knex.QueryBuilder {
  return db('fm_fixes').whereIn('vehicle_key', vehicleKeys).where('gps_time', '<', time);
}

/** A reject has no time of its own, so it goes by its file's hour. */
function oldRejects(db: Knex, { beforeMs }: Pruning): Knex.QueryBuilder {
  return db({ r: 'fm_rejects' })
    .join({ f: 'fm_files' }, 'f.file_key', 'r.file_key')
    .where('f.partition_hour', '<', toSqlTime(beforeMs))
    .whereNot('r.content', '');
}

async function deleteSomeFixes(db: Knex, vehicleKeys: number[], time: string): Promise<number> {
  const last = await older(db, vehicleKeys, time)
    .orderBy(['vehicle_key', 'gps_time'])
    .offset(FIXES_PER_TRANSACTION)
    .first<Row<'fm_fixes', 'vehicle_key' | 'gps_time'> | undefined>('vehicle_key', 'gps_time');
  const whole = vehicleKeys.filter((key) => key < (last?.vehicle_key ?? Infinity));
  const deleted: number = await older(db, whole, time).delete();
  if (!last) return deleted;
  return (
    deleted +
    (await db('fm_fixes').where('vehicle_key', last.vehicle_key).where('gps_time', '<=', last.gps_time).delete())
  );
}

async function* emptiedBatches({ db }: Session, pruning: Pruning): AsyncGenerator<number[]> {
  const keptFromMs = keptFrom(pruning);
  const old = await db({ b: 'fm_batches' })
    .join({ f: 'fm_files' }, 'f.file_key', 'b.file_key')
    .where('f.partition_hour', '<', toSqlTime(pruning.beforeMs))
    .pluck<number[]>('b.id');
  for (const ids of chunks(old, BATCHES_PER_PAGE)) {
    const rows = await db('fm_batches').whereIn('id', ids).select('id', 'spans');
    const isEmptied = (batch: BatchSpans): boolean =>
      batch.every(([id, spans]) => spans.every(([, , finishMs]) => finishMs < keptFromMs(id)));
    yield rows.filter(({ spans }) => isEmptied(JSON.parse(spans) as BatchSpans)).map(({ id }) => id);
  }
}

/** The starts of the open periods that straddle a time, by organization. */
export async function readStraddlers({ db }: Session, timeMs: number): Promise<Map<string, number[]>> {
  const rows = await db({ o: 'operating_periods' })
    .whereNull('deleted_at')
    .where('start', '<', toSqlTime(timeMs))
    .where('finish', '>', toSqlTime(timeMs))
    .whereNotExists(closedRowOf(db, 'o.organization_id', 'o.id'))
    .select<Row<'operating_periods', 'organization_id' | 'start'>[]>('organization_id', 'start');
  return byOrganization(rows, ({ start }) => fromSqlTime(start));
}

export async function readLastClosedStartMs({ db }: Session): Promise<number | null> {
  return fromSqlTimeOrNull((await closedRows(db).max({ start: 'start' }).first<{ start: string | null }>()).start);
}
