import { beginRun } from './begin-run';
import { checkRejects } from './check-rejects';
import { cutHours } from './cut-hours';
import { findWorker } from './find-worker';
import { finishRun } from './finish-run';
import { withMapping } from './library';
import { listHours } from './list-hours';
import { listStalePeriods } from './list-stale-periods';
import { loadHours } from './load-hours';
import type { MappingSettings } from './mapping';
import { materialisePeriod } from './materialise-period';
import { materialiseSmallPeriods } from './materialise-small-periods';
import { measurePiece } from './measure-piece';
import { planNight } from './plan-night';
import { pruneOldPositions } from './prune-old-positions';
import { recordNight, reportNight } from './report-night';
import { asActivity, type Attempt, type Resources } from './runtime';
import { sendNotice } from './send-notice';
import { sweepHours } from './sweep-hours';

/** Each takes one small object and returns one. None takes a location or a password: those are the worker's. */
const STEPS = {
  findWorker,
  planNight,
  beginRun,
  listHours,
  loadHours,
  cutHours,
  sweepHours,
  listStalePeriods,
  materialisePeriod,
  materialiseSmallPeriods,
  measurePiece,
  checkRejects,
  pruneOldPositions,
  finishRun,
  reportNight,
  recordNight,
  sendNotice,
};
type Steps = typeof STEPS;

export type Activities = { [Name in keyof Steps]: (input: Parameters<Steps[Name]>[1]) => ReturnType<Steps[Name]> };

/** `mapping` holds what fleetmeter.json would. */
export function createActivities({
  mapping,
  ...resources
}: Omit<Resources, 'mapping'> & { mapping?: MappingSettings }): Activities {
  const nowMs = Date.now();
  const given = { startedMs: nowMs, mapping: nowMs, map: nowMs };
  return activitiesOn({ given, ...resources, ...withMapping(resources.lake, mapping, resources.warehouse) });
}

export function activitiesOn(resources: Resources): Activities {
  const steps = Object.entries<(attempt: Attempt, input: never) => Promise<unknown>>(STEPS);
  return Object.fromEntries(steps.map(([name, step]) => [name, asActivity(resources, step)])) as Activities;
}
