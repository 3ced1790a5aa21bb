import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';

/** Where downloaded programs are kept: the user's cache folder, shared by every checkout and state folder. */
export function cacheFolder(env: NodeJS.ProcessEnv = process.env): string {
  if (env.XDG_CACHE_HOME) return join(env.XDG_CACHE_HOME, 'fleetmeter');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'fleetmeter');
  if (process.platform === 'win32' && env.LOCALAPPDATA) return join(env.LOCALAPPDATA, 'fleetmeter', 'cache');
  return join(homedir(), '.cache', 'fleetmeter');
}

const ABANDONED_AFTER_MS = 60 * 60 * 1000;

/**
 * Makes `folder`, unless it exists, from what `fill` writes into `draft`; `scratch` is for what is not to be kept.
 * The folder appears by one rename, so it is whole or absent, and there is no lock for a killed process to leave behind.
 * Of two that fill it at once, both do the work and the first to finish wins.
 */
export async function fillCacheFolder(
  folder: string,
  fill: (draft: string, scratch: string) => Promise<void>,
): Promise<void> {
  if (existsSync(folder)) return;
  const prefix = `${folder}.partial-`;
  await mkdir(dirname(folder), { recursive: true });
  await removeAbandoned(prefix);
  const scratch = await mkdtemp(prefix);
  try {
    const draft = join(scratch, 'draft');
    await mkdir(draft);
    await fill(draft, scratch);
    await rename(draft, folder).catch((error: unknown) => {
      if (!existsSync(folder)) throw error;
    });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

async function removeAbandoned(prefix: string): Promise<void> {
  for (const name of await readdir(dirname(prefix))) {
    if (!name.startsWith(basename(prefix))) continue;
    const path = join(dirname(prefix), name);
    try {
      if (Date.now() - (await stat(path)).mtimeMs > ABANDONED_AFTER_MS) await rm(path, { recursive: true });
    } catch {
      // Another process removed it first.
    }
  }
}
