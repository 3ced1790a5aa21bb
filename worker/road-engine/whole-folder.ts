import { existsSync } from 'node:fs';
import { readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, FleetmeterError, messageOf } from '../../activities/errors';
import { fillCacheFolder } from '../programs';

const CONTENTS = 'fleetmeter-contents.json';

/**
 * As `fillCacheFolder`, but fills it again if a file has gone or been cut short since. The engine would take a tile that
 * a cleaner of caches has removed for land with no roads, and give other figures without a word.
 */
export async function keepWholeFolder(
  folder: string,
  what: string,
  fill: (draft: string, scratch: string) => Promise<void>,
): Promise<void> {
  try {
    if (existsSync(folder) && !(await isWhole(folder))) await rm(folder, { recursive: true, force: true });
    await fillCacheFolder(folder, async (draft, scratch) => {
      await fill(draft, scratch);
      await writeFile(join(draft, CONTENTS), JSON.stringify(await sizesIn(draft)));
    });
  } catch (error) {
    if (!codeOf(error) || codeOf(error) === 'ABORT_ERR') throw error;
    throw new FleetmeterError(
      `Cannot keep ${what} in ${folder}: ${messageOf(error)}. Set XDG_CACHE_HOME to a folder that you can write to, with room.`,
    );
  }
}

async function isWhole(folder: string): Promise<boolean> {
  try {
    const sizes = JSON.parse(await readFile(join(folder, CONTENTS), 'utf8')) as Array<[string, number]>;
    for (const [name, size] of sizes) if ((await stat(join(folder, name))).size !== size) return false;
    return true;
  } catch (error) {
    if (error instanceof SyntaxError || codeOf(error) === 'ENOENT') return false;
    throw error;
  }
}

async function sizesIn(folder: string): Promise<Array<[name: string, size: number]>> {
  const sizes: Array<[string, number]> = [];
  for (const name of await readdir(folder, { recursive: true })) {
    const stats = await stat(join(folder, name));
    if (stats.isFile()) sizes.push([name, stats.size]);
  }
  return sizes;
}
