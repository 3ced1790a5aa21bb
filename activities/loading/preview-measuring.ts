import { UnreadableFileError } from '../errors';
import { pathsOf, type Lake, type PathProblem } from '../lake';
import { calendarOf, calendarPeriods, NO_MAPPING, type Calendar, type Mapping } from '../mapping';
import { type RecordBatch } from '../reading';
import { MINUTE_MS } from '../time';
import { readSetting, readZone, schemaHas, type PeriodRef, type Warehouse } from '../warehouse';
import { readPeriods, type PeriodDistance } from '../warehouse/queries';
import { addPendingBreaks, addStoredTimes, PeriodsTouched, readStaleness, type VehicleSpan } from '../warehouse/status';
import type { FileToLoad, Preview } from './preview-load';
import { readFiles } from './read-files';

/** Only its content tells which periods a file touches. A dry run reads so much of it, which takes a few seconds. */
const MOST_BYTES_READ = 32 * 1024 * 1024;

interface PeriodToMeasure extends PeriodRef {
  why: Array<'files' | 'removed' | 'calendar' | 'map' | 'method' | 'stale'>;
}

export interface Measuring {
  /** The periods that have figures now, in order of start. */
  toMeasure: PeriodToMeasure[];
  /** If so, it may bring new periods too. */
  calendarChanged: boolean;
  /** If so, stored periods may get other service dates, though they are not measured again. */
  zoneChanged: boolean;
  /** How many of the files to load were not looked into, and so may touch further periods. */
  filesNotRead: number;
  /** Those that were, and could not be read. */
  unreadable: PathProblem[];
}

interface Job {
  lake: Lake;
  warehouse: Warehouse;
  mapping?: Mapping;
  /** That of the run's map, or null for none. Undefined where workers elsewhere have the map. */
  roadKey: string | null | undefined;
}

const keyOf = ({ organizationId, periodId }: PeriodRef): string => `${organizationId}\0${periodId}`;

/** Which periods the run of this preview would measure again, and why. Writes nothing. */
export async function previewMeasuring(job: Job, { toLoad, toRemove }: Preview): Promise<Measuring> {
  const { warehouse, mapping = NO_MAPPING, roadKey } = job;
  const open = (await readPeriods(warehouse)).filter(({ prunedAt }) => prunedAt === null);
  const calendars = [await readSetting(warehouse, 'calendar'), calendarOf(mapping)];
  const calendarChanged = JSON.stringify(calendars[0]) !== JSON.stringify(calendars[1]);
  const zoneChanged = schemaHas(warehouse, 'statements') && (await readZone(warehouse)) !== mapping.timezone;
  if (open.length === 0) return { toMeasure: [], calendarChanged, zoneChanged, filesNotRead: 0, unreadable: [] };

  const stale = new Map((await readStaleness(warehouse)).periods.map((period) => [keyOf(period), period.reason]));
  const ofBreaks = new PeriodsTouched(open);
  await addPendingBreaks(warehouse, ofBreaks);
  const loaded = await findTouched(job, open, pathsOf(toLoad), toLoad);
  const removed = await findTouched(job, open, toRemove, []);
  const toMeasure = open.map((period): PeriodToMeasure => {
    const reasons = {
      files: loaded.has(period),
      removed: removed.has(period),
      calendar: calendarChanged && timesIn(calendars[0], period) !== timesIn(calendars[1], period),
      map: roadKey !== undefined && period.roadKey !== roadKey,
      method: stale.get(keyOf(period)) === 'method',
      stale: stale.get(keyOf(period)) === 'events' || ofBreaks.found.has(period),
    };
    const why = (Object.keys(reasons) as PeriodToMeasure['why']).filter((reason) => reasons[reason]);
    return { organizationId: period.organizationId, periodId: period.periodId, why };
  });
  return {
    toMeasure: toMeasure.filter(({ why }) => why.length > 0),
    calendarChanged,
    zoneChanged,
    filesNotRead: loaded.filesNotRead,
    unreadable: loaded.unreadable,
  };
}

function timesIn(calendar: Calendar | null | undefined, { periodId, start }: PeriodDistance): string | undefined {
  const span = { startMs: start.getTime(), finishMs: start.getTime() };
  return JSON.stringify((calendar ? calendarPeriods(calendar, span) : []).find(({ id }) => id === periodId));
}

/** The periods that are touched where what `paths` gave goes, and what `files` hold comes. */
async function findTouched(
  { lake, warehouse, mapping = NO_MAPPING }: Job,
  periods: PeriodDistance[],
  paths: string[],
  files: FileToLoad[],
): Promise<{ has(period: PeriodDistance): boolean } & Pick<Measuring, 'filesNotRead' | 'unreadable'>> {
  const touched = new PeriodsTouched(periods);
  const named = new Set((await addStoredTimes(warehouse, paths, touched)).map(keyOf));
  const created = new Set<string>();
  let bytes = 0;
  const toRead = files.filter((file) => bytes + file.bytes <= MOST_BYTES_READ && (bytes += file.bytes) >= 0);
  const unreadable: PathProblem[] = [];
  for (const [{ path }, { batches }] of readFiles({ lake, mapping }, toRead)) {
    try {
      for await (const batch of batches) {
        for (const [organizationId, spans] of timesOf(batch)) touched.add(organizationId, spans);
        for (const { event } of batch.others) {
          if (event.on !== 'operating_period') continue;
          const key = keyOf({ ...event, periodId: event.id });
          named.add(key);
          created.add(JSON.stringify([key, event.startMs, event.finishMs, event.name, event.vehicleId]));
        }
      }
    } catch (error) {
      if (!(error instanceof UnreadableFileError)) throw error;
      unreadable.push({ path, reason: error.message });
    }
  }
  // A period that is only created again as it was keeps its figures.
  const isMoved = (period: PeriodDistance): boolean => {
    const { start, finish, periodName, onlyVehicleId } = period;
    const stored = [keyOf(period), start.getTime(), finish.getTime(), periodName, onlyVehicleId];
    return named.has(keyOf(period)) && !created.has(JSON.stringify(stored));
  };
  return {
    has: (period) => touched.found.has(period) || isMoved(period),
    filesNotRead: files.length - toRead.length,
    unreadable,
  };
}

/** By organization, the times of the fixes, breaks and deregistrations. */
function timesOf({ fixes, vehicles, others }: RecordBatch): Map<string, VehicleSpan[]> {
  const times = new Map<string, VehicleSpan[]>();
  const add = ({ organizationId, id }: RecordBatch['vehicles'][number], timeMs: number): VehicleSpan => {
    const span = { vehicleId: id, startMs: timeMs, finishMs: timeMs };
    (times.get(organizationId) ?? times.set(organizationId, []).get(organizationId)!).push(span);
    return span;
  };
  const latest: VehicleSpan[] = [];
  fixes.atMs.forEach((atMs, row) => {
    const vehicle = fixes.vehicle[row]!;
    const span = latest[vehicle];
    if (span && atMs >= span.finishMs && atMs <= span.finishMs + MINUTE_MS) span.finishMs = atMs;
    else latest[vehicle] = add(vehicles[vehicle]!, atMs);
  });
  for (const { event } of others)
    if (event.on === 'vehicle' && event.kind !== 'update' && event.kind !== 'register') add(event, event.atMs);
  return times;
}
