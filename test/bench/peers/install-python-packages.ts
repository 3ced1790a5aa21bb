import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { tell } from '../../../scripts/cli/terminal';
import { cacheFolder, fillCacheFolder } from '../../../worker/programs/cache-folder';
import { runProgram } from '../../support/servers/run-program';

/** Installs packages into the user's cache, once, and returns an environment in which python3 finds them. */
export async function installPythonPackages(name: string, requirements: string[]): Promise<NodeJS.ProcessEnv> {
  const python = await runProgram(['python3', '-c', 'import sys; print(sys.implementation.cache_tag)']).catch(() => {
    throw new Error(`${name} needs python3 with pip on the PATH. Install them, or give --skip ${name}.`);
  });
  const key = createHash('sha256').update(requirements.join(' ')).digest('hex').slice(0, 12);
  const folder = join(cacheFolder(), `bench-${name}-${key}-${python.trim()}`);
  await fillCacheFolder(folder, async (draft) => {
    tell(`Installing ${requirements.join(', ')} (once only) into ${folder}`);
    await runProgram(['python3', '-m', 'pip', 'install', '--quiet', '--target', draft, ...requirements]);
  });
  // The peers' scripts sit in the checkout, where they must leave nothing. pip has compiled the packages.
  return { ...process.env, PYTHONPATH: folder, PYTHONDONTWRITEBYTECODE: '1' };
}
