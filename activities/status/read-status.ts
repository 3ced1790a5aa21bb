import { owedHours, rangeOf, without } from '../nights';
import { formatDay, HOUR_MS, isUndated, touches, UNDATED_SPAN, type HourRange } from '../time';
import { readRuns, readSetting, readZone, type Session } from '../warehouse';
import { datesOf, readPeriods, readRejectGroups } from '../warehouse/queries';
import type { PeriodDistance, PeriodFilter, RejectGroup } from '../warehouse/queries';
import {
  readBreakWarnings,
  readDoubtWarnings,
  readFailedFiles,
  readHours,
  readLastRuns,
  readMisdatedWarnings,
  readOutdatedWarnings,
  readOutsideFixWarnings,
  readPassedOver,
  readReuseWarnings,
  readScope,
  readScopeOfRun,
  readStaleness,
  readWithdrawnFiles,
  withWholeDay,
} from '../warehouse/status';
import type { FailedFiles, Hours, RunStatus, Scope, Staleness, Warning, WithdrawnFiles } from '../warehouse/status';
import { readMisreadingWarnings } from './misreading-warnings';
import { readNightProblems } from './night-problems';
import { partialWarnings, readPartialPeriods } from './partial-warnings';
import { roadWarnings } from './road-warnings';
import { emptyPeriodWarnings, failedFileWarnings, owedWarnings, passedOverWarnings, staleWarnings } from './warnings';

const RUNS_LISTED = 10;

export interface Status extends Hours {
  /** How many periods have a row in `period_distances`. */
  periods: number;
  /** Those of the first and the last of them. */
  firstServiceDate: string | null;
  lastServiceDate: string | null;
  /** The mapping's. */
  timezone: string;
  lastRun: RunStatus | null;
  lastGoodRun: RunStatus | null;
  /** The latest first. */
  runs: RunStatus[];
  /** Why `status --check` fails. */
  nightProblems: string[];
  /** The hours over which a run broke off, and that none has got through since. */
  owed: HourRange[];
  /** The same for the undated files. */
  undatedOwed: boolean;
  /** The day before which positions are deleted. */
  prunedBefore: string | null;
  withdrawn: WithdrawnFiles;
  stale: Staleness;
  failed: FailedFiles;
  /** Those of the whole warehouse. */
  rejects: RejectGroup[];
  warnings: Warning[];
}

/**
 * Files belong to no organization, so only a filter's times narrow what is said of them. Runs are never narrowed.
 * Sparse fixes are how a fleet reports, and no fault to watch for, so they are told of only `besideFigures`.
 */
export async function readStatus(
  session: Session,
  filter: PeriodFilter = {},
  { besideFigures = false } = {},
): Promise<Status> {
  const periods = await readPeriods(session, filter);
  const scope = await readScope(session, filter);
  // A service date seldom begins where a day of the lake does.
  if ((filter.month ?? filter.date) !== undefined) scope.hours = await withWholeDay(session, scope.hours);
  const stale = await readStaleness(session, filter);
  const failed = await readFailedFiles(session, scope.hours);
  const runs = await readLastRuns(session, 'any', RUNS_LISTED);
  const pruning = await readSetting(session, 'pruning');
  const allRuns = await readRuns(session);
  const owed = without(owedHours(allRuns).failed, [
    { startMs: UNDATED_SPAN.finishMs, finishMs: Math.floor(scope.hours.startMs / HOUR_MS) * HOUR_MS },
    { startMs: (Math.floor(scope.hours.finishMs / HOUR_MS) + 1) * HOUR_MS, finishMs: Infinity },
  ]);
  return {
    ...(await readHours(session, scope.hours)),
    periods: periods.length,
    firstServiceDate: periods[0]?.serviceDate ?? null,
    lastServiceDate: periods.at(-1)?.serviceDate ?? null,
    timezone: await readZone(session),
    lastRun: runs[0] ?? null,
    lastGoodRun: (await readLastRuns(session, 'good', 1))[0] ?? null,
    runs,
    nightProblems: await readNightProblems(session, allRuns),
    owed: owed.filter((span) => !isUndated(span)).map(rangeOf),
    undatedOwed: owed.some(isUndated),
    prunedBefore: pruning && formatDay(pruning.beforeMs),
    withdrawn: await readWithdrawnFiles(session, scope.hours),
    stale,
    failed,
    rejects: await readRejectGroups(session),
    warnings: [
      ...failedFileWarnings(failed),
      ...owedWarnings(owed),
      ...staleWarnings(stale),
      ...(await readDataWarnings(session, scope, periods)).filter(
        ({ code }) => besideFigures || code !== 'sparse_fixes',
      ),
    ],
  };
}

/** The warnings of `status` that touch a run's hours, or the times of what it loaded. */
export async function readWarningsOfRun(
  session: Session,
  { runId, range }: { runId: string; range: HourRange },
  periods: PeriodDistance[],
): Promise<Warning[]> {
  const scope = await readScopeOfRun(session, runId, range);
  const touched = periods.filter(({ start, finish }) =>
    touches(scope.times, { startMs: start.getTime(), finishMs: finish.getTime() }),
  );
  return [
    ...failedFileWarnings(await readFailedFiles(session, scope.hours)),
    ...staleWarnings(await readStaleness(session)),
    ...(await readDataWarnings(session, scope, touched, runId)),
  ];
}

async function readDataWarnings(
  session: Session,
  scope: Scope,
  periods: PeriodDistance[],
  runId?: string,
): Promise<Warning[]> {
  const zone = await readZone(session);
  return [
    ...(await readOutdatedWarnings(session, runId === undefined ? scope.hours : datesOf({}))),
    ...(await readMisreadingWarnings(session, scope, periods)),
    ...partialWarnings(await readPartialPeriods(session, periods), zone),
    ...(await readDoubtWarnings(session, periods)),
    ...roadWarnings(periods, await readSetting(session, 'roads')),
    ...(await readReuseWarnings(session, scope)),
    ...(await readBreakWarnings(session, scope)),
    ...(await readMisdatedWarnings(session, scope.hours)),
    ...(await readOutsideFixWarnings(session, scope)),
    ...emptyPeriodWarnings(periods, zone),
    ...passedOverWarnings(await readPassedOver(session, scope, runId)),
  ];
}
