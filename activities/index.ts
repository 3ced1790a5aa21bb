import { beginRun, type BeginRunInput, type RunBegun } from './begin-run';
import { checkRejects } from './check-rejects';
import { cutHours, type CutHoursInput } from './cut-hours';
import { findWorker } from './find-worker';
import { finishRun, type Answer, type FinishRunInput } from './finish-run';
import { withMapping } from './library';
import { listHours, type HourPage, type HourPageRequest } from './list-hours';
import { listStalePeriods, type StalePage } from './list-stale-periods';
import { loadHours, type HoursLoaded, type LoadHoursInput } from './load-hours';
import type { PathRange } from './loading';
import type { MappingSettings } from './mapping';
import { materialisePeriod, type MaterialiseInput, type PeriodMeasured } from './materialise-period';
import { measurePiece, type MeasurePieceInput } from './measure-piece';
import type { Notice } from './nights';
import { planNight, type NightPlan, type PlanNightInput } from './plan-night';
import { pruneOldPositions, type Pruned, type PruneInput } from './prune-old-positions';
import { recordNight, reportNight, type NightReported, type ReportNightInput } from './report-night';
import { asActivity, type WorkerGroup, type Resources, type Setup } from './runtime';
import { sendNotice } from './send-notice';

/** Each takes one small object and returns one. None takes a location or a password: those are the worker's. */
export interface Activities {
  findWorker(wanted: Partial<Setup>): Promise<WorkerGroup>;
  planNight(night: PlanNightInput): Promise<NightPlan>;
  beginRun(input: BeginRunInput): Promise<RunBegun>;
  listHours(request: HourPageRequest): Promise<HourPage>;
  loadHours(input: LoadHoursInput): Promise<HoursLoaded>;
  cutHours(input: CutHoursInput): Promise<PathRange[][]>;
  listStalePeriods(input: { after: number }): Promise<StalePage>;
  materialisePeriod(period: MaterialiseInput): Promise<PeriodMeasured>;
  measurePiece(input: MeasurePieceInput): Promise<void>;
  checkRejects(input: { runId: string; hasLimit: boolean }): Promise<string | null>;
  pruneOldPositions(input: PruneInput): Promise<Pruned>;
  finishRun(input: FinishRunInput): Promise<Answer>;
  reportNight(night: ReportNightInput): Promise<NightReported>;
  recordNight(night: ReportNightInput): Promise<void>;
  sendNotice(notice: Notice): Promise<void>;
}

/** `mapping` holds what fleetmeter.json would. */
export function createActivities({
  mapping,
  ...resources
}: Omit<Resources, 'mapping'> & { mapping?: MappingSettings }): Activities {
  const nowMs = Date.now();
  const given = { startedMs: nowMs, mapping: nowMs, map: nowMs };
  return activitiesOn({ given, ...resources, ...withMapping(resources.lake, mapping) });
}

export function activitiesOn(resources: Resources): Activities {
  return {
    findWorker: asActivity(resources, findWorker),
    planNight: asActivity(resources, planNight),
    beginRun: asActivity(resources, beginRun),
    listHours: asActivity(resources, listHours),
    loadHours: asActivity(resources, loadHours),
    cutHours: asActivity(resources, cutHours),
    listStalePeriods: asActivity(resources, listStalePeriods),
    materialisePeriod: asActivity(resources, materialisePeriod),
    measurePiece: asActivity(resources, measurePiece),
    checkRejects: asActivity(resources, checkRejects),
    pruneOldPositions: asActivity(resources, pruneOldPositions),
    finishRun: asActivity(resources, finishRun),
    reportNight: asActivity(resources, reportNight),
    recordNight: asActivity(resources, recordNight),
    sendNotice: asActivity(resources, sendNotice),
  };
}
