import { HOUR_MS, mergeSpans, touches, type Span } from '../time';
import { chunks } from './chunks';
import { fromSqlTime, sqlRange } from './sql-time';
import type { Session } from './warehouse';
import type { BatchSpans } from './writing';

const VEHICLES_PER_QUERY = 1000;

/** Short enough that no statement runs for long. */
const STEP_MS = 6 * HOUR_MS;
const BATCHES_PER_PAGE = 20;
const STRETCHES_PER_UPDATE = 100;

/** Brings `beaten` up to date where fixes have come or gone. */
export async function markBeatenWithin(
  session: Session,
  organizationId: string,
  changed: { spans: Span[]; withdrawn: Span[] },
): Promise<void> {
  let everyKey: number[] | undefined;
  const readKeys = async (): Promise<number[]> =>
    (everyKey ??= await session
      .db('fm_vehicles')
      .where('organization_id', organizationId)
      .orderBy('id')
      .pluck<number[]>('id'));
  for (const span of mergeSpans(changed.spans, HOUR_MS)) {
    for (let startMs = span.startMs; startMs <= span.finishMs; startMs += STEP_MS) {
      const step = { startMs, finishMs: Math.min(startMs + STEP_MS - 1, span.finishMs) };
      const suspects = touches(changed.withdrawn, step) ? null : await findOverlaps(session, organizationId, step);
      await markBeatenFixes(session, suspects ?? (await readKeys()), step);
    }
  }
}

/** The vehicles of which two batches may overlap in time: no other can have two rows for an instant. Null if the batches do not tell. */
async function findOverlaps({ db }: Session, organizationId: string, span: Span): Promise<number[] | null> {
  // A batch of format 1 has no times.
  if ((await db('fm_batches').whereNull('finish').limit(1).pluck('id')).length > 0) return null;
  const [start, finish] = sqlRange(span);
  const batches = await db('fm_batches')
    .where('finish', '>=', start)
    .where('start', '<=', finish)
    .orderBy(['start', 'id'])
    .select<Batch[]>('id', 'start', 'finish');
  const ids = overlapping(batches);
  const seenUpToMs = new Map<number, number>();
  const suspects = new Set<number>();
  // Small batches come many to a page.
  for (const page of chunks(ids, Math.max(BATCHES_PER_PAGE, Math.floor(ids.length / 100)))) {
    const texts = await db('fm_batches')
      .whereIn('id', page)
      .select<Array<{ id: number; spans: string }>>('id', 'spans');
    for (const { spans } of texts.sort((a, b) => page.indexOf(a.id) - page.indexOf(b.id))) {
      for (const [key, startMs, finishMs] of (JSON.parse(spans) as BatchSpans).find(
        ([id]) => id === organizationId,
      )?.[1] ?? []) {
        const seenMs = seenUpToMs.get(key) ?? -Infinity;
        if (startMs <= seenMs) suspects.add(key);
        if (finishMs > seenMs) seenUpToMs.set(key, finishMs);
      }
    }
  }
  return [...suspects].sort((a, b) => a - b);
}

interface Batch {
  id: number;
  start: string;
  finish: string;
}

/** The ids of those that share an instant with another. Only their vehicles need be read. */
function overlapping(byStart: Batch[]): number[] {
  const spans = byStart.map(({ start, finish }) => ({ startMs: fromSqlTime(start), finishMs: fromSqlTime(finish) }));
  const ids: number[] = [];
  let seenMs = -Infinity;
  spans.forEach(({ startMs, finishMs }, n) => {
    if (startMs <= seenMs || finishMs >= (spans[n + 1]?.startMs ?? Infinity)) ids.push(byStart[n]!.id);
    seenMs = Math.max(seenMs, finishMs);
  });
  return ids;
}

type Row = [atMs: number, batchKey: number, beaten: number];

/**
 * Where several files give a vehicle's position at one instant, marks all rows but the best as `beaten`, and unmarks one
 * whose betters have gone. That spares `vehicle_locations` from asking of every fix whether a better one exists.
 */
async function markBeatenFixes(session: Session, vehicleKeys: number[], span: Span): Promise<void> {
  const { db, engine } = session;
  for (const keys of chunks(vehicleKeys, VEHICLES_PER_QUERY)) {
    const contested = await db
      .from(
        db('fm_fixes')
          .whereRaw(`vehicle_key in (${keys.join()})`)
          .whereBetween('gps_time', sqlRange(span))
          .groupBy('vehicle_key', 'gps_time')
          .havingRaw('count(*) + max(beaten) > 1')
          .select('vehicle_key', 'gps_time')
          .as('instants'),
      )
      .groupByRaw('vehicle_key, date(gps_time)')
      .min({ first: 'gps_time' })
      .max({ last: 'gps_time' })
      .select<Array<{ vehicle_key: number; first: string; last: string }>>('vehicle_key');

    for (const { vehicle_key, first, last } of contested) {
      const rows = await engine.selectArrays<Row>(
        db,
        `select ${engine.epochMsSql('gps_time')} as at_ms, batch_key, beaten from fm_fixes
          where vehicle_key = ? and gps_time between ? and ? order by gps_time, event_lag_ms, lat, lng, batch_key`,
        [vehicle_key, first, last],
      );
      const wrong = wrongStretches(rows);
      for (const beaten of [0, 1]) {
        const own = wrong.filter((stretch) => stretch.beaten === beaten);
        for (const some of chunks(own, STRETCHES_PER_UPDATE)) {
          const finishMs = Math.max(...some.map((stretch) => stretch.finishMs));
          await db('fm_fixes')
            .where({ vehicle_key })
            .whereBetween('gps_time', sqlRange({ startMs: some[0]!.startMs, finishMs }))
            .whereRaw(
              `(${some.map(() => '(batch_key = ? and gps_time between ? and ?)').join(' or ')})`,
              some.flatMap((stretch) => [stretch.batchKey, ...sqlRange(stretch)]),
            )
            .update({ beaten });
        }
      }
    }
  }
}

/** Rows of one batch that follow each other, and whose `beaten` must become this. */
interface Stretch extends Span {
  batchKey: number;
  beaten: number;
}

/** By their starts. A file that came twice loses whole stretches, and MariaDB takes a millisecond for each row of a list. */
function wrongStretches(bestFirst: Row[]): Stretch[] {
  const stretches: Stretch[] = [];
  const open = new Map<number, Stretch>();
  bestFirst.forEach(([atMs, batchKey, was], n) => {
    const beaten = Number(bestFirst[n - 1]?.[0] === atMs);
    const last = open.get(batchKey);
    if (was === beaten) open.delete(batchKey);
    else if (last?.beaten === beaten) last.finishMs = atMs;
    else {
      stretches.push({ batchKey, beaten, startMs: atMs, finishMs: atMs });
      open.set(batchKey, stretches.at(-1)!);
    }
  });
  return stretches;
}
