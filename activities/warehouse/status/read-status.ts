import { countHours, describeHours, nightProblems, owedHours, rangeOf, without } from '../../nights';
import { HOUR_MS, hourOf, touches, type HourRange, type Span } from '../../time';
import {
  datesOf,
  readPeriods,
  readRejectGroups,
  type PeriodDistance,
  type PeriodFilter,
  type RejectGroup,
} from '../queries';
import { readFailedHoursMs, readRuns, type RunRecord } from '../runs';
import { readSetting } from '../settings';
import { toSqlTime } from '../sql-time';
import type { Session } from '../warehouse';
import { readBreakWarnings } from './read-break-warnings';
import { readDoubtWarnings } from './read-doubt-warnings';
import {
  failedFileWarnings,
  readEncodingWarnings,
  readFailedFiles,
  readOutdatedWarnings,
  readWithdrawnFiles,
  type FailedFiles,
  type WithdrawnFiles,
} from './read-file-states';
import { readHours, type Hours } from './read-hours';
import { readLastRuns, type RunStatus } from './read-last-runs';
import { readMisdatedWarnings } from './read-misdated-warnings';
import { readOutsideFixWarnings } from './read-outside-fix-warnings';
import { readPruningWarnings } from './read-pruning-warnings';
import { readReuseWarnings } from './read-reuse-warnings';
import { readRoadWarnings } from './read-road-warnings';
import { readStaleness, staleWarnings, type Staleness } from './read-staleness';
import { readScope, readScopeOfRun, type Scope } from './scope';
import { counted, MAX_EXAMPLES, toSecond, type Warning } from './warning';

const RUNS_LISTED = 10;

export interface Status extends Hours {
  /** How many periods have a row in `period_distances`. */
  periods: number;
  lastRun: RunStatus | null;
  lastGoodRun: RunStatus | null;
  /** The latest first. */
  runs: RunStatus[];
  /** Why `status --check` fails. */
  nightProblems: string[];
  /** The hours over which a run broke off, and that none has got through since. */
  owed: HourRange[];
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
  const scope = await readScope(session, filter);
  const periods = await readPeriods(session, filter);
  const stale = await readStaleness(session, filter);
  const failed = await readFailedFiles(session, scope.hours);
  const runs = await readLastRuns(session, 'any', RUNS_LISTED);
  const pruning = await readSetting(session, 'pruning');
  const allRuns = await readRuns(session);
  const owed = without(owedHours(allRuns).failed, [
    { startMs: -Infinity, finishMs: Math.floor(scope.hours.startMs / HOUR_MS) * HOUR_MS },
    { startMs: (Math.floor(scope.hours.finishMs / HOUR_MS) + 1) * HOUR_MS, finishMs: Infinity },
  ]);
  return {
    ...(await readHours(session, scope.hours)),
    periods: periods.length,
    lastRun: runs[0] ?? null,
    lastGoodRun: (await readLastRuns(session, 'good', 1))[0] ?? null,
    runs,
    nightProblems: await readNightProblems(session, allRuns),
    owed: owed.map(rangeOf),
    prunedBefore: pruning && hourOf(pruning.beforeMs).slice(0, 10),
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

export async function readNightProblems(session: Session, runs?: RunRecord[]): Promise<string[]> {
  const ledger = { runs: runs ?? (await readRuns(session)), failedHoursMs: await readFailedHoursMs(session) };
  return nightProblems(ledger, await readSetting(session, 'schedule'), Date.now());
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
  return [
    ...(await readOutdatedWarnings(session, runId === undefined ? scope.hours : datesOf({}))),
    ...(await readDoubtWarnings(session, periods)),
    ...(await readRoadWarnings(session, periods)),
    ...(await readReuseWarnings(session, scope)),
    ...(await readBreakWarnings(session, scope)),
    ...(await readMisdatedWarnings(session, scope.hours)),
    ...(await readOutsideFixWarnings(session, scope)),
    ...emptyPeriodWarnings(periods),
    ...(await readEncodingWarnings(session, scope.hours)),
    ...(await readPruningWarnings(session, scope, runId)),
  ];
}

function owedWarnings(owed: Span[]): Warning[] {
  if (owed.length === 0) return [];
  const count = countHours(owed);
  const message =
    `${counted(count, 'hour is', 'hours are')} owed by a run that broke off or is still under way, so distances may be ` +
    'too short. The next night, or a run over the same hours, loads them; "give-up" drops hours asked for by mistake.';
  const examples = owed
    .slice(0, MAX_EXAMPLES)
    .map((span, n) => describeHours(n < MAX_EXAMPLES - 1 ? [span] : owed.slice(n)));
  return [{ code: 'owed_hours', count, message, examples }];
}

function emptyPeriodWarnings(periods: PeriodDistance[]): Warning[] {
  const empty = periods.filter((period) => period.vehicles === 0);
  if (empty.length === 0) return [];
  const message =
    `${counted(empty.length, 'period has', 'periods have')} no vehicles, and so no average. ` +
    'Either nothing drove then, or those hours are not loaded.';
  const examples = empty
    .slice(-MAX_EXAMPLES)
    .reverse()
    .map(({ organizationId, periodId, start }) => {
      return `period ${periodId} of ${organizationId}, from ${toSecond(toSqlTime(start.getTime()))} UTC`;
    });
  return [{ code: 'empty_periods', count: empty.length, message, examples }];
}
