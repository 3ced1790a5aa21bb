import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where downloaded programs are kept: the user's cache folder, shared by every checkout and state folder. */
export function cacheFolder(env: NodeJS.ProcessEnv = process.env): string {
  if (env.XDG_CACHE_HOME) return join(env.XDG_CACHE_HOME, 'fleetmeter');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'fleetmeter');
  if (process.platform === 'win32' && env.LOCALAPPDATA) return join(env.LOCALAPPDATA, 'fleetmeter', 'cache');
  return join(homedir(), '.cache', 'fleetmeter');
}
