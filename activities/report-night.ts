import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Context, log, metricMeter } from '@temporalio/activity';
import { FleetmeterError, messageOf } from './errors';
import { composeNotice, type NightEnd, type Notice, type Untold } from './nights';
import { checkSetup, OtherSetupError, type Attempt } from './runtime';
import { partialWarnings, passedOverWarnings, readPartialPeriods } from './status';
import {
  readRuns,
  readSetting,
  readZone,
  recordNightFailure,
  transact,
  undatedOf,
  writeSetting,
  type Session,
} from './warehouse';
import { readPeriods } from './warehouse/queries';
import { readPassedOver, readScope } from './warehouse/status';

/** The database may be why the night failed, and must not hold back the word of it. */
const WAREHOUSE_WITHIN_MS = 10_000;

/** Fewer than the workflow allows. */
const TRIES_FOR_A_LASTING_WORKER = 25;

export interface ReportNightInput extends NightEnd {
  startedMs: number;
  endedMs: number;
  /** The id of the night's warehouse, if it is known. */
  warehouse?: string;
}

export interface NightReported {
  /** Whether the warehouse has the night's outcome. */
  recorded: boolean;
  /** Null if there is nothing to tell, or nobody to tell it to. */
  notice: Notice | null;
}

/** Logs and counts a night's outcome, sees that the warehouse has it, and words the notice. */
export async function reportNight(attempt: Attempt, night: ReportNightInput): Promise<NightReported> {
  const { lake, warehouse, notifyUrl } = attempt;
  if (attempt.passing && Context.current().info.attempt < TRIES_FOR_A_LASTING_WORKER) {
    throw new OtherSetupError("A night's report is left to a worker that keeps running.", { retryable: true });
  }
  const { error, range, files, events } = night;
  const outcome = night.outcome === 'done' && night.filesFound === 0 ? 'empty' : night.outcome;
  const facts = {
    night: new Date(night.nightMs).toISOString(),
    outcome,
    ...range,
    files,
    events,
    ...(night.changes && { finishedPeriodsChanged: night.changes.finishedPeriods }),
    ...(error && { error }),
  };
  log[outcome === 'failed' ? 'error' : 'info'](`Night ${outcome}`, facts);
  metricMeter.createCounter('fleetmeter_nights', undefined, 'Nights ended, by outcome').add(1, { outcome });

  const inTime = <T>(reading: Promise<T>): Promise<T | null> =>
    Promise.race([reading.catch(() => null), sleep(WAREHOUSE_WITHIN_MS, null, { ref: false })]);
  const runs = await inTime(recordNight(attempt, night).then(() => readRuns(warehouse)));
  if (!notifyUrl) return { recorded: runs !== null, notice: null };

  const untold = runs && (await inTime(readUntold(warehouse, night)));
  const earlier = (runs ?? []).filter(
    (run) => run.nightMs !== null && run.outcome !== 'unfinished' && run.runId !== night.runId,
  );
  const notice = composeNotice(night, earlier, { lake: lake.location, warehouse: warehouse.label }, untold ?? {});
  if (untold?.passedOver ?? untold?.cutShort)
    await inTime(transact(warehouse, {}, (session) => writeSetting(session, 'told', untold.told)));
  return { recorded: runs !== null, notice };
}

/** What no other night has told of, from whichever run; and all that is told with it. */
async function readUntold(session: Session, night: NightEnd): Promise<Untold & { told: Record<string, string> }> {
  const all = await readPassedOver(session, await readScope(session, {}));
  const before = await readSetting(session, 'told');
  const told: Record<string, string> = {};
  const isNew = (what: unknown): boolean => {
    const hash = createHash('sha256').update(JSON.stringify(what)).digest('hex').slice(0, 16);
    return (told[hash] = before?.[hash] ?? night.runId) === night.runId;
  };
  const [passedOver] = passedOverWarnings({
    ...all,
    files: all.files.filter(isNew),
    periods: all.periods.filter(isNew),
  });
  const open = (await readPeriods(session)).filter(({ prunedAt }) => prunedAt === null);
  // A night of a backfill has not loaded the end of a period that was then still running.
  const short = (await readPartialPeriods(session, open)).filter(
    ({ why, period }) =>
      why === 'cut_short' && +period.finish <= night.nightMs && isNew([why, period.organizationId, period.periodId]),
  );
  const [cutShort] = partialWarnings(short, await readZone(session));
  return { passedOver, cutShort, told };
}

/** Enters a failure that the run could not. Whatever keeps it from that may be mended, so every error is tried again. */
export async function recordNight(attempt: Attempt, night: ReportNightInput): Promise<void> {
  const { lake, warehouse, signal } = attempt;
  try {
    await checkSetup(attempt, { warehouse: night.warehouse });
    if (night.outcome !== 'failed') return;
    await transact(warehouse, { signal }, (transaction) =>
      recordNightFailure(transaction, { ...night, undated: undatedOf(lake), error: night.error ?? '' }),
    );
  } catch (error) {
    throw new FleetmeterError(messageOf(error), { retryable: true });
  }
}
