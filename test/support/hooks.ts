import { undoAll } from './after-test';
import { dropBorrowedDatabases, stopSharedServers } from './servers/shared-servers';

// A zone that is neither UTC nor a whole number of hours from it shows any time that is taken as local.
process.env.TZ = 'America/St_Johns';

// In a parallel run, `afterAll` follows each file. A process keeps its servers for its next file, and they end with it.
const afterAll = process.env.MOCHA_WORKER_ID === undefined ? stopSharedServers : dropBorrowedDatabases;

export const mochaHooks = { afterEach: undoAll, afterAll };
