import { DAY_MS, HOUR_MS, type Span } from '../../time';
import { fromSqlTime, ofHours, sqlRange } from '../sql-time';
import type { Row } from '../tables';
import type { Session } from '../warehouse';
import { MISDATED_BEYOND_MS, type BatchSpans } from '../writing';
import { counted, MAX_EXAMPLES, toSecond, type Warning } from './warning';

/** GPS counts weeks in ten bits, and a receiver that misses the overflow falls back by this much. */
const ROLLOVER_MS = 1024 * 7 * DAY_MS;
const MAX_SPANS_TRIED = 200;

type FileRow = Row<'fm_files', 'file_key' | 'partition_hour'>;
type MisdatedFix = Row<'fm_vehicles', 'vehicle_id'> & Row<'fm_fixes', 'gps_time' | 'event_lag_ms'>;

/** Fixes dated far from their events. The ledger has the counts; a fix is looked up only for each example. */
export async function readMisdatedWarnings(session: Session, hours: Span): Promise<Warning[]> {
  const files = session.db('fm_files').where('misdated_fixes', '>', 0).where(ofHours(hours));
  const { count } = await files.clone().sum({ count: 'misdated_fixes' }).first<{ count: number | null }>();
  if (!count) return [];

  const worst = await files
    .orderByRaw('misdated_fixes desc, partition_hour desc, file_key')
    .limit(MAX_EXAMPLES)
    .select('file_key', 'path', 'partition_hour', 'misdated_fixes');
  const examples: string[] = [];
  let rollover = false;
  for (const file of worst) {
    const fix = await findMisdatedFix(session, file);
    rollover ||= fix !== undefined && rolloversIn(fix.event_lag_ms) !== 0;
    examples.push(`${counted(file.misdated_fixes, 'fix', 'fixes')} in ${file.path}${fix ? describeFix(fix) : ''}`);
  }
  const message =
    `${counted(count, 'fix is', 'fixes are')} dated more than ${MISDATED_BEYOND_MS / HOUR_MS} hours from the event's time. ` +
    'A fix is placed by its own date, so it may miss its period. ' +
    (rollover
      ? "A shift of 1,024 weeks is the GPS week rollover: the receiver's firmware needs an update."
      : "Check the device's clock.");
  return [{ code: 'misdated_fixes', count, message, examples }];
}

/** Tries the file's ranges of the key, first those furthest from its partition. */
async function findMisdatedFix({ db }: Session, file: FileRow): Promise<MisdatedFix | undefined> {
  const batches = await db('fm_batches').where('file_key', file.file_key).select('id', 'spans');
  const hourMs = fromSqlTime(file.partition_hour);
  const spans = batches
    .flatMap(({ id, spans }) =>
      (JSON.parse(spans) as BatchSpans).flatMap(([, ranges]) =>
        ranges.map(([key, startMs, finishMs]) => ({ id, key, startMs, finishMs })),
      ),
    )
    .sort((a, b) => Math.abs(b.startMs - hourMs) - Math.abs(a.startMs - hourMs));
  for (const span of spans.slice(0, MAX_SPANS_TRIED)) {
    const fix = await db({ f: 'fm_fixes' })
      .join({ v: 'fm_vehicles' }, 'v.id', 'f.vehicle_key')
      .where({ vehicle_key: span.key, batch_key: span.id })
      .whereBetween('gps_time', sqlRange(span))
      .whereNotBetween('event_lag_ms', [-MISDATED_BEYOND_MS, MISDATED_BEYOND_MS])
      .orderBy('gps_time')
      .first<MisdatedFix | undefined>('vehicle_id', 'gps_time', 'event_lag_ms');
    if (fix) return fix;
  }
  return undefined;
}

function rolloversIn(lagMs: number): number {
  const rollovers = Math.round(lagMs / ROLLOVER_MS);
  return Math.abs(lagMs - rollovers * ROLLOVER_MS) <= MISDATED_BEYOND_MS ? Math.abs(rollovers) : 0;
}

function describeFix({ vehicle_id, gps_time, event_lag_ms: lagMs }: MisdatedFix): string {
  const shift =
    rolloversIn(lagMs) > 0
      ? counted(rolloversIn(lagMs) * 1024, 'week', 'weeks')
      : counted(Math.round(Math.abs(lagMs) / DAY_MS), 'day', 'days');
  return `: vehicle ${vehicle_id} has one dated ${toSecond(gps_time, 'UTC')} UTC, ${shift} ${lagMs > 0 ? 'early' : 'late'}`;
}
