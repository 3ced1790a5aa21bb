import type { Knex } from 'knex';
import { partitionHourOf } from '../../lake';
import { DAY_MS, HOUR_MS, mergeSpans, touches, type HourRange, type Span } from '../../time';
import { chunks } from '../chunks';
import type { PeriodRef } from '../period-ref';
import { datesOf, type PeriodDistance } from '../queries';
import { byOrganization } from '../rows';
import { readSetting } from '../settings';
import { fromSqlTime, isUndatedFile, ofHours, spanOf } from '../sql-time';
import type { Row } from '../tables';
import { schemaHas, type Session } from '../warehouse';
import { fileKeyOf, type BatchSpans } from '../writing';
import { PeriodsTouched } from './periods-touched';
import { withWholeDay } from './read-hours';

const BATCHES_PER_PAGE = 20;

/**
 * Those of these periods in which the files of a range have a fix, whichever run loaded them. A partition's hour says
 * nothing of its fixes' times, so it stands for them only where they are pruned, and for periods that have none.
 */
export async function readPeriodsOfRange(
  session: Session,
  { range, onlyFile }: { range: HourRange; onlyFile?: string },
  periods: PeriodDistance[],
): Promise<PeriodDistance[]> {
  const { db } = session;
  const hours = datesOf({ from: range.from, to: range.to ?? undefined });
  const files = db('fm_files');
  if (onlyFile === undefined) files.where(ofHours(await withWholeDay(session, hours)));
  else files.where('file_key', fileKeyOf(onlyFile));
  const driven = periods.filter(({ vehicles }) => vehicles > 0);
  const touched = new PeriodsTouched(driven, { withFinish: false });
  await addFixesOf(session, files.clone().select('file_key'), touched);

  const pruned = (await readSetting(session, 'pruning'))
    ? await files
        .where('fixes', '>', 0)
        .groupBy('partition_hour')
        .max({ path: 'path' })
        .select<Array<Row<'fm_files', 'partition_hour' | 'path'>>>('partition_hour')
    : [];
  const prunedTimes = mergeSpans(pruned.map(timeOfPartition), 1);
  const isOfPrunedFiles = ({ prunedAt, start, finish }: PeriodDistance): boolean =>
    prunedAt !== null && touches(prunedTimes, { startMs: start.getTime(), finishMs: finish.getTime() - 1 });
  const isEmptyWithin = ({ vehicles, start, finish }: PeriodDistance): boolean =>
    vehicles === 0 &&
    onlyFile === undefined &&
    touches([hours], { startMs: start.getTime(), finishMs: finish.getTime() - 1 });
  return periods.filter((period) => touched.found.has(period) || isOfPrunedFiles(period) || isEmptyWithin(period));
}

function timeOfPartition(file: Row<'fm_files', 'partition_hour' | 'path'>): Span {
  if (isUndatedFile(file)) return { startMs: -Infinity, finishMs: Infinity };
  const startMs = fromSqlTime(file.partition_hour);
  return { startMs, finishMs: startMs + (partitionHourOf(file.path) === null ? DAY_MS : HOUR_MS) - 1 };
}

/** Adds the times of the fixes, breaks and deregistrations that these files gave, and returns the periods that they name. */
export async function addStoredTimes(session: Session, paths: string[], touched: PeriodsTouched): Promise<PeriodRef[]> {
  const named: PeriodRef[][] = [];
  for (const fileKeys of chunks(paths.map(fileKeyOf))) {
    await addFixesOf(session, fileKeys, touched);
    await addVehicleEvents(session, (events) => void events.whereIn('e.file_key', fileKeys), touched);
    const events = session.db('fm_period_events').whereIn('file_key', fileKeys);
    named.push(await events.distinct<PeriodRef[]>({ organizationId: 'organization_id', periodId: 'period_id' }));
  }
  return named.flat();
}

/** Adds the times of the breaks whose changes wait to be folded. */
export function addPendingBreaks(session: Session, touched: PeriodsTouched): Promise<void> {
  const changes = session
    .db({ c: 'fm_changes' })
    .whereRaw('c.vehicle_key = e.vehicle_key and c.subject_id = e.break_id');
  return addVehicleEvents(session, (events) => void events.whereExists(changes), touched);
}

async function addVehicleEvents({ db }: Session, chosen: Knex.QueryCallback, touched: PeriodsTouched): Promise<void> {
  const rows = await db({ e: 'fm_vehicle_events' })
    .join({ v: 'fm_vehicles' }, 'v.id', 'e.vehicle_key')
    .where(chosen)
    .whereIn('e.kind', ['deregister', 'break_begin', 'break_end'])
    .distinct<Array<Record<'organization_id' | 'vehicle_id' | 'at', string>>>('v.organization_id', 'v.vehicle_id', {
      at: 'e.event_time',
    });
  const times = byOrganization(rows, ({ vehicle_id, at }) => ({
    vehicleId: vehicle_id,
    ...spanOf({ start: at, finish: at }),
  }));
  for (const [organizationId, spans] of times) touched.add(organizationId, spans);
}

/** A batch's spans are long, so they are read only where it reaches a period that nothing has touched yet. */
async function addFixesOf(
  session: Session,
  fileKeys: string[] | Knex.QueryBuilder,
  touched: PeriodsTouched,
): Promise<void> {
  const { db } = session;
  const batches = await db('fm_batches')
    .whereIn('file_key', fileKeys as string[])
    .select<Array<Row<'fm_batches', 'id' | 'start' | 'finish'>>>(
      schemaHas(session, 'batchTimes') ? ['id', 'start', 'finish'] : ['id'],
    );
  const vehicles =
    touched.needsVehicles && batches.length > 0 ? await db('fm_vehicles').select('id', 'vehicle_id') : [];
  const ids = new Map(vehicles.map(({ id, vehicle_id }) => [id, vehicle_id]));
  while (batches.length > 0) {
    const { timesLeft } = touched;
    const page: number[] = [];
    while (timesLeft.length > 0 && batches.length > 0 && page.length < BATCHES_PER_PAGE) {
      const { id, start, finish } = batches.pop()!;
      // A batch of format 1 has no times.
      if (!start || !finish || touches(timesLeft, spanOf({ start, finish }))) page.push(id);
    }
    if (page.length === 0) return;
    for (const text of await db('fm_batches').whereIn('id', page).pluck('spans')) {
      for (const [organizationId, spans] of JSON.parse(text) as BatchSpans) {
        touched.add(
          organizationId,
          spans.map(([key, startMs, finishMs]) => ({ vehicleId: ids.get(key), startMs, finishMs })),
        );
      }
    }
  }
}
