export { createActivities, type Activities } from './activities';
export { DOUBTS, type Doubt } from './activities/distance';
export { FleetmeterError, UnreadableFileError, UsageError } from './activities/errors';
export { openLake, type Lake } from './activities/lake';
export {
  aggregate,
  loadEvent,
  loadFile,
  loadLake,
  openWarehouse,
  readDistances,
  readTotals,
  readVehicleDistances,
  walkLake,
  type Distances,
  type LoadOptions,
  type RangeOptions,
  type Totals,
  type TotalsOptions,
} from './activities/library';
export type { MappingSettings } from './activities/mapping';
export type { RoadProfile, Roads } from './activities/roads';
export type { Dimension, TotalsRow } from './activities/statements';
export type { LoadResult } from './activities/loading';
export type { Counts, Warehouse } from './activities/warehouse';
export type { PeriodDistance, PeriodFilter, VehicleDistance } from './activities/warehouse/queries';
export type { Warning } from './activities/warehouse/status';
export { openRoads } from './worker/road-engine';
export { openThreads, type ThreadPool } from './worker/threads';
export { workflowBundlePath } from './worker/workflow-bundle-path';
export { ingest, nightly, notify, progressQuery, retryNight } from './workflows';
export type { IngestInput, IngestResult, NightlyInput, Progress } from './workflows/types';
