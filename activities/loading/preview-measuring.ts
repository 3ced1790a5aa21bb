import { UnreadableFileError } from '../errors';
import { pathsOf, type Lake, type PathProblem } from '../lake';
import { calendarOf, calendarPeriods, NO_MAPPING, type Calendar, type Mapping } from '../mapping';
import { readFile, type RecordBatch } from '../reading';
import { MINUTE_MS, type Span } from '../time';
import { readSetting, type PeriodRef, type Warehouse } from '../warehouse';
import { readPeriods, type PeriodDistance } from '../warehouse/queries';
import { addPendingBreaks, addStoredTimes, PeriodsTouched, readStaleness } from '../warehouse/status';
import type { FileToLoad, Preview } from './preview-load';
import { readAhead } from './read-ahead';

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
  if (open.length === 0) return { toMeasure: [], calendarChanged, filesNotRead: 0, unreadable: [] };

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
  for (const [{ path }, source] of readAhead({ lake }, toRead)) {
    try {
      for await (const batch of readFile(source, mapping).batches) {
        for (const [organizationId, spans] of timesOf(batch)) touched.add(organizationId, spans);
        for (const { event } of batch.others) {
          if (event.on !== 'operating_period') continue;
          const key = keyOf({ ...event, periodId: event.id });
          named.add(key);
          created.add(`${key} ${event.startMs} ${event.finishMs}`);
        }
      }
    } catch (error) {
      if (!(error instanceof UnreadableFileError)) throw error;
      unreadable.push({ path, reason: error.message });
    }
  }
  // A period that is only created again with the same times keeps its figures.
  const isMoved = (period: PeriodDistance): boolean =>
    named.has(keyOf(period)) && !created.has(`${keyOf(period)} ${period.start.getTime()} ${period.finish.getTime()}`);
  return {
    has: (period) => touched.found.has(period) || isMoved(period),
    filesNotRead: files.length - toRead.length,
    unreadable,
  };
}

/** By organization, the minutes that have a fix, an end of a break or a deregistration. */
function timesOf({ fixes, vehicles, others }: RecordBatch): Map<string, Span[]> {
  const minutes = new Map<string, Set<number>>();
  const add = (organizationId: string, timeMs: number): void =>
    void minutes.set(organizationId, (minutes.get(organizationId) ?? new Set()).add(Math.floor(timeMs / MINUTE_MS)));
  fixes.atMs.forEach((atMs, row) => add(vehicles[fixes.vehicle[row]!]!.organizationId, atMs));
  for (const { event } of others)
    if (event.on === 'vehicle' && event.kind !== 'update' && event.kind !== 'register')
      add(event.organizationId, event.atMs);
  const spanOf = (minute: number): Span => ({ startMs: minute * MINUTE_MS, finishMs: (minute + 1) * MINUTE_MS - 1 });
  return new Map([...minutes].map(([organizationId, own]) => [organizationId, [...own].map(spanOf)]));
}
