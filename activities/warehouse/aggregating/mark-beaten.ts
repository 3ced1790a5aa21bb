import type { Span } from '../../time';
import { chunks } from '../chunks';
import { fixesWithin, readExtras, winningOrder } from '../fix-sql';
import { sqlRange } from '../sql-time';
import type { Session } from '../warehouse';
import type { Contested } from './find-contested';

const VEHICLES_PER_QUERY = 1000;
const STRETCHES_PER_UPDATE = 100;

type Row = [atMs: number, batchKey: number, beaten: number];

/**
 * Where several files give a vehicle's position at one instant, marks all rows but the best as `beaten`, and unmarks one
 * whose betters have gone. That spares `vehicle_locations` from asking of every fix whether a better one exists.
 */
export async function markBeaten(session: Session, { vehicleKeys, ...span }: Contested): Promise<void> {
  const { db, engine } = session;
  const rank = winningOrder(await readExtras(session));
  const sorted = [...vehicleKeys].sort((a, b) => a - b);
  for (const keys of chunks(sorted, VEHICLES_PER_QUERY)) {
    const vehicles = await db
      .from(
        db('fm_fixes')
          .whereRaw(`vehicle_key in (${keys.join()})`)
          .whereBetween('gps_time', sqlRange(span))
          .groupBy('vehicle_key', 'gps_time')
          .havingRaw('count(*) + max(beaten) > 1')
          .select('vehicle_key', 'gps_time')
          .as('instants'),
      )
      .groupBy('vehicle_key')
      .min({ first: 'gps_time' })
      .max({ last: 'gps_time' })
      .select<Array<{ vehicle_key: number; first: string; last: string }>>('vehicle_key');

    for (const { vehicle_key, first, last } of vehicles) {
      const rows = await engine.selectArrays<Row>(
        db,
        `select ${engine.epochMsSql('gps_time')} as at_ms, batch_key, beaten from fm_fixes
          where vehicle_key = ? and gps_time between ? and ? order by gps_time, ${rank}, batch_key`,
        [vehicle_key, first, last],
      );
      const wrong = wrongStretches(rows);
      for (const beaten of [0, 1]) {
        const own = wrong.filter((stretch) => stretch.beaten === beaten);
        for (const some of chunks(own, STRETCHES_PER_UPDATE)) {
          const finishMs = Math.max(...some.map((stretch) => stretch.finishMs));
          await fixesWithin(db, vehicle_key, { startMs: some[0]!.startMs, finishMs })
            .whereIn('batch_key', [...new Set(some.map((stretch) => stretch.batchKey))])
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
