import { beginRun, type BeginRunInput, type RunBegun } from './begin-run';
import { finishRun, type Answer, type FinishRunInput } from './finish-run';
import { listHours, type HourPage, type HourPageRequest } from './list-hours';
import { listStalePeriods, type StalePage } from './list-stale-periods';
import { loadHours, type LoadHoursInput } from './load-hours';
import type { LoadResult } from './loading';
import { materialisePeriod } from './materialise-period';
import { planNight, type Night } from './plan-night';
import { asActivity, type Resources } from './runtime';
import type { HourRange } from './time';
import type { PeriodRef } from './warehouse/aggregating';

/** Each takes one small object and returns one. None takes a location or a password: those are the worker's. */
export interface Activities {
  planNight(night: Night): Promise<HourRange>;
  beginRun(input: BeginRunInput): Promise<RunBegun>;
  listHours(request: HourPageRequest): Promise<HourPage>;
  loadHours(input: LoadHoursInput): Promise<LoadResult>;
  listStalePeriods(input: { after: number }): Promise<StalePage>;
  materialisePeriod(period: PeriodRef): Promise<{ measured: boolean }>;
  finishRun(input: FinishRunInput): Promise<Answer>;
}

export function createActivities(resources: Resources): Activities {
  return {
    planNight: asActivity(resources, planNight),
    beginRun: asActivity(resources, beginRun),
    listHours: asActivity(resources, listHours),
    loadHours: asActivity(resources, loadHours),
    listStalePeriods: asActivity(resources, listStalePeriods),
    materialisePeriod: asActivity(resources, materialisePeriod),
    finishRun: asActivity(resources, finishRun),
  };
}
