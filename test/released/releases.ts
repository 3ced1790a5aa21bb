import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { cacheFolder, fillCacheFolder } from '../../worker/programs/cache-folder';
import { cleanEnv } from '../support/command';
import { ROOT } from '../support/lakes';

/** The last commit that was released with each format of the warehouse. Add to it; never change a line. */
export const RELEASES = {
  1: '6e792e627ee11eecb276d75a157073469d4539da',
  2: 'a9b1f67a84230c4b046b9a45a6c7b816f4ae73bc',
};

/** Builds a released commit from git's history, once, with the packages of its own lock file. */
export async function released(format) {
  const commit = RELEASES[format];
  const folder = join(cacheFolder(), `released-${commit.slice(0, 12)}`);
  await fillCacheFolder(folder, async (draft, scratch) => {
    console.error(`Building the released commit (once only) into ${folder}`);
    const archive = join(scratch, 'source.tar');
    try {
      execFileSync('git', ['archive', '--output', archive, commit], { cwd: ROOT, stdio: 'pipe' });
    } catch (error) {
      throw new Error(`These tests need commit ${commit}. In a shallow clone, run "git fetch --unshallow".`, {
        cause: error,
      });
    }
    execFileSync('tar', ['-xf', archive, '-C', draft]);
    execFileSync(process.execPath, ['scripts/launch.mjs', 'fleetmeter', '--version'], {
      cwd: draft,
      env: cleanEnv(),
      stdio: 'pipe',
    });
  });
  return { folder, bin: [process.execPath, join(folder, 'dist', 'scripts', 'fleetmeter.js')] };
}
