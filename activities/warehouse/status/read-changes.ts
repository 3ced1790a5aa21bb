import { DAY_MS } from '../../time';
import { CAUSES, type Cause } from '../causes';
import type { PeriodRef } from '../period-ref';
import type { PeriodDistance } from '../queries';
import { readRuns } from '../runs';
import { fromSqlDate } from '../sql-time';
import type { Session } from '../warehouse';

const MOST_LISTED = 20;
/** Files may take so long to arrive, so a period counts as under way until then. */
const UNDER_WAY_FOR_MS = DAY_MS;
/** Further fixes may show some of the earlier distance to have been noise. */
const NOISE_M = 200;
/** A later export of a roster gives a shift that is under way a later finish. */
const CAUSES_OF_GROWTH: Cause[] = ['late_file', 'changed_file', 'period'];

export interface PeriodChange extends PeriodRef {
  periodName: string | null;
  serviceDate: string;
  /** How many have another distance, came or went. */
  vehicles: number;
  changeM: number;
  /** After the change. Null for a period that has gone. */
  totalDistanceM: number | null;
  cause: Cause;
  /** The cause in words. */
  reason: string;
  /** It was still under way at the run before, and has only gained from files since. */
  grew: boolean;
}

export interface Changes {
  /** A time for `totals --since`, in UTC. */
  since: string;
  /** How many periods had been finished, and have changed. */
  finishedPeriods: number;
  grownPeriods: number;
  /** The finished ones first, and the largest changes first among them. */
  periods: PeriodChange[];
}

/** What a run has changed of figures that had been measured, with what killed or cancelled runs before it could not tell. */
export async function readChanges(session: Session, runId: string, periods: PeriodDistance[]): Promise<Changes | null> {
  const { db } = session;
  const all = await readRuns(session);
  const runs = all.slice(0, all.findIndex((run) => run.runId === runId) + 1);
  const told = runs
    .slice(0, -1)
    .findLastIndex(({ outcome, whole }) => outcome === 'done' || (outcome === 'failed' && whole !== null));
  const untold = runs.slice(told + 1);
  const rows = await db('distance_changes')
    .whereIn(
      'run_id',
      untold.map((run) => run.runId),
    )
    .groupBy('organization_id', 'period_id')
    .orderBy(['organization_id', 'period_id'])
    .max({ periodName: 'period_name', serviceDate: 'service_date' })
    .min({ cause: 'cause' })
    .countDistinct({ vehicles: 'vehicle_id' })
    .select<Array<Omit<PeriodChange, 'totalDistanceM' | 'reason' | 'grew'>>>(
      { organizationId: 'organization_id', periodId: 'period_id' },
      db.raw('sum(coalesce(new_distance_m, 0) - coalesce(old_distance_m, 0)) as ??', ['changeM']),
    );
  if (rows.length === 0) return null;

  const sinceMs = untold[0]!.startedMs;
  const lastLookMs = runs.slice(0, -1).findLast(({ whole }) => whole)?.startedMs ?? sinceMs;
  const byKey = new Map(periods.map((period) => [`${period.organizationId}\0${period.periodId}`, period]));
  const changes = rows.map(({ organizationId, periodId, periodName, serviceDate, vehicles, changeM, cause }) => {
    const period = byKey.get(`${organizationId}\0${periodId}`);
    const wasUnderWay = period !== undefined && period.finish.getTime() + UNDER_WAY_FOR_MS > lastLookMs;
    return {
      ...{ organizationId, periodId, periodName, serviceDate: fromSqlDate(serviceDate), vehicles, changeM },
      totalDistanceM: period?.totalDistanceM ?? null,
      cause,
      reason: CAUSES[cause],
      grew: wasUnderWay && changeM > -NOISE_M && CAUSES_OF_GROWTH.includes(cause),
    };
  });
  changes.sort((a, b) => Number(a.grew) - Number(b.grew) || Math.abs(b.changeM) - Math.abs(a.changeM));
  const grownPeriods = changes.filter(({ grew }) => grew).length;
  return {
    since: `${new Date(sinceMs).toISOString().slice(0, 19)}Z`,
    finishedPeriods: changes.length - grownPeriods,
    grownPeriods,
    periods: changes.slice(0, MOST_LISTED),
  };
}
