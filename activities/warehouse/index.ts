// The database: connections, transactions, migrations and the ledger of runs.
// Only this folder knows SQL. Its subfolders with an index of their own are entered by it.
export { chunks } from './chunks';
export { connectWarehouse, createWarehouse } from './connect-warehouse';
export type { Counts } from './counts';
export { DatabaseError } from './database-error';
export { parseDatabaseUrl, type DatabaseTarget } from './database-url';
export { migrate, NothingLoadedError } from './migrate';
export { lastGoodNightMs, lastGoodRunMs, newestLoadedHourMs, recordRunEnd, recordRunStart, type RunEnd } from './runs';
export { snapshot, transact } from './transact';
export type { Session, Warehouse } from './warehouse';
