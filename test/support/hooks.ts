import { undoAll } from './after-test';
import { stopSharedServers } from './servers/shared-servers';

// A zone that is neither UTC nor a whole number of hours from it shows any time that is taken as local.
process.env.TZ = 'America/St_Johns';

export const mochaHooks = { afterEach: undoAll, afterAll: stopSharedServers };
