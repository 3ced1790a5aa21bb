import type { Knex } from 'knex';
import { closedRows, closePeriods, periodsToClose } from './aggregating';
import { chunks } from './chunks';
import type { PeriodRef } from './period-ref';
import { planPruning, type Cut } from './plan-pruning';
import { forgetRoadLegs } from './roads';
import { keptFrom, type Pruning } from './settings';
import { toSqlTime } from './sql-time';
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

export interface PruneOptions extends Pick<Cut, 'heldBackMs'> {
  /** Measures the stale periods. It is called until none of those that are to be closed is stale. */
  aggregate: () => Promise<unknown>;
  signal?: AbortSignal;
  onProgress?: (positions: number) => void;
}

/** What pruning would delete. Writes nothing. */
export async function previewPruning(session: Session, beforeMs: number): Promise<PrunePreview> {
  const { db } = session;
  const pruning = await planPruning(session, { beforeMs });
  const countOf = async (query: Knex.QueryBuilder): Promise<number> =>
    (await query.count({ count: '*' }).first<{ count: number }>()).count;
  const periods = (await periodsToClose(session, pruning)).length;
  const preview = { pruning, positions: 0, periods, rejects: await countOf(oldRejects(db, pruning)) };
  for (const [keys, keptFromTime] of await readVehicles(session, pruning)) {
    for (const chunk of chunks(keys)) preview.positions += await countOf(older(db, chunk, keptFromTime));
  }
  return preview;
}

/**
 * Closes the periods before a time, and then deletes their positions in small transactions. The closing commits first,
 * so a kill leaves only positions that nothing reads, and the next call deletes those.
 */
export async function prunePositions(
  warehouse: Session,
  beforeMs: number,
  { heldBackMs, aggregate, signal, onProgress }: PruneOptions,
): Promise<PrunePreview> {
  const write = <T>(work: (session: Session) => Promise<T>): Promise<T> => transact(warehouse, { signal }, work);
  const close = (): Promise<PrunePreview> =>
    transact(warehouse, { lock: 'fold', signal }, (session) =>
      closeIfMeasured(session, { beforeMs, heldBackMs }),
    ).catch(async (error: unknown) => {
      if (!(error instanceof StillStale)) throw error;
      await aggregate();
      return close();
    });
  const done = await close();

  for (const [keys, keptFromTime] of await readVehicles(warehouse, done.pruning)) {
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
  for (const ids of chunks(await oldRejects(warehouse.db, done.pruning).pluck<number[]>('r.id'))) {
    done.rejects += await write(({ db }) => db('fm_rejects').whereIn('id', ids).update({ content: '' }));
  }
  for await (const ids of emptiedBatches(warehouse, done.pruning))
    await write(({ db }) => db('fm_batches').whereIn('id', ids).delete());
  return done;
}

class StillStale extends Error {}

async function closeIfMeasured(session: Session, cut: Cut): Promise<PrunePreview> {
  const { db } = session;
  const pruning = await planPruning(session, cut);
  // First, so that no old fix can slip in behind the checks. If one of them fails, it is rolled back.
  const periods = await closePeriods(session, pruning);
  const before = toSqlTime(pruning.beforeMs);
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
  if ((await unfolded.first('c.id')) ?? (await unmeasured.first('s.id'))) throw new StillStale();
  return { pruning, periods, positions: 0, rejects: 0 };
}

/** For each organization, its vehicles and the time from which they keep their positions. */
async function readVehicles({ db }: Session, pruning: Pruning): Promise<Array<[keys: number[], time: string]>> {
  const keys = new Map<string, number[]>();
  const vehicles = await db('fm_vehicles')
    .orderBy('id')
    .select<Array<{ id: number; organization_id: string }>>('id', 'organization_id');
  for (const { id, organization_id } of vehicles)
    if (!keys.get(organization_id)?.push(id)) keys.set(organization_id, [id]);
  const keptFromMs = keptFrom(pruning);
  return [...keys].map(([id, own]) => [own, toSqlTime(keptFromMs(id))]);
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
    .first<{ vehicle_key: number; gps_time: string } | undefined>('vehicle_key', 'gps_time');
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
    const rows = await db('fm_batches').whereIn('id', ids).select<Array<{ id: number; spans: string }>>('id', 'spans');
    const isEmptied = (batch: BatchSpans): boolean =>
      batch.every(([id, spans]) => spans.every(([, , finishMs]) => finishMs < keptFromMs(id)));
    yield rows.filter(({ spans }) => isEmptied(JSON.parse(spans) as BatchSpans)).map(({ id }) => id);
  }
}
