import type { Session } from '../warehouse';
import { RELEASED_DIALECTS } from './released-dialects';

const VEHICLES_PER_QUERY = 1000;
const STRETCHES_PER_UPDATE = 100;

interface Span {
  startMs: number;
  finishMs: number;
}

const ALL_TIME: Span = { startMs: Date.UTC(1000, 0, 1), finishMs: Date.UTC(10000, 0, 1) - 1 };

type Row = [atMs: number, batchKey: number, beaten: number];

/**
 * Marks all rows of an instant but the best as `beaten`, and unmarks the best. A run has its own code for this, which may
 * change with the tables; this works on the tables as 005 finds them.
 */
export async function markBeatenFixes(session: Session, vehicleKeys: number[]): Promise<void> {
  const { db, engine } = session;
  for (const keys of chunks(vehicleKeys, VEHICLES_PER_QUERY)) {
    const contested = await db
      .from(
        db('fm_fixes')
          .whereRaw(`vehicle_key in (${keys.join()})`)
          .whereBetween('gps_time', sqlRange(ALL_TIME))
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
        `select ${RELEASED_DIALECTS[engine.name].epochMsSql('gps_time')} as at_ms, batch_key, beaten from fm_fixes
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

function sqlRange({ startMs, finishMs }: Span): [string, string] {
  const sqlTime = (timeMs: number): string => new Date(timeMs).toISOString().slice(0, 23).replace('T', ' ');
  return [sqlTime(startMs), sqlTime(finishMs)];
}

function* chunks<T>(items: T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
