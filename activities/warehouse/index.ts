// The database: connections, transactions, migrations, settings and runs.
// Only this folder knows SQL. Its subfolders with an index of their own are entered by it.
export { CAUSES, chiefCause, type Cause } from './causes';
export { chunks } from './chunks';
export { connectWarehouse, createWarehouse } from './connect-warehouse';
export { DatabaseError } from './database-error';
export { filesOfDatabase, parseDatabaseUrl, type DatabaseTarget } from './database-url';
export { readExtras } from './fix-sql';
export { periodKeyOf, type PeriodRef } from './period-ref';
export {
  type Counts,
  lastGoodRunMs,
  newestLoadedHourMs,
  recordRunEnd,
  recordRunStart,
  type RunEnd,
  type RunStart,
  undatedOf,
  readRuns,
  readFailedHoursMs,
  readOutdatedHoursMs,
  oldestLoadedHourMs,
  type RunRecord,
  recordNightFailure,
  hasRun,
} from './runs';
export { CURRENT_FORMAT, formatOf, migrate, NothingLoadedError } from './schema';
export { snapshot, transact } from './transact';
export {
  countPrunable,
  deletePruned,
  hasWorkBefore,
  readLastClosedStartMs,
  readStraddlers,
  type PrunePreview,
} from './pruning';
export { isQueueing, onStatement, schemaHas, type Session, type Warehouse } from './warehouse';
export {
  earliestKeptMs,
  keptFrom,
  readSetting,
  readSettings,
  readZone,
  recordChoice,
  recordNightTime,
  writeSetting,
  type NightTime,
  type Pruning,
} from './settings';
