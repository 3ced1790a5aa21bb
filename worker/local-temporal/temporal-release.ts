import { dirname, resolve } from 'node:path';
import { cacheFolder, findProgram } from '../programs';

export const TEMPORAL_VERSION = '1.9.1';

export const RELEASE_URL = `https://github.com/temporalio/cli/releases/download/v${TEMPORAL_VERSION}`;

/** The newest that conda-forge builds. It keeps history and schedules in the same tables as TEMPORAL_VERSION. */
export const CONDA_FORGE_VERSION = '1.7.0';

/** Where the CLI may come from, the most trusted first: its makers, a distribution, a third party's copy. */
export const SOURCES = ['release', 'conda-forge', 'wheel'] as const;
export type Source = (typeof SOURCES)[number];

/** Each source has a folder of its own in the user's cache, so that the path tells where a program came from. */
export function cacheFolderOf(source: Source): string {
  const name = {
    release: `${TEMPORAL_VERSION}-release`,
    'conda-forge': `${CONDA_FORGE_VERSION}-conda-forge`,
    // The name under which earlier versions of Fleetmeter kept it.
    wheel: TEMPORAL_VERSION,
  }[source];
  return resolve(cacheFolder(), `temporal-${name}-${process.platform}-${process.arch}`);
}

/** The most trusted CLI that has been downloaded. */
export function findCachedTemporal(): string | undefined {
  return findProgram('temporal', SOURCES.map(cacheFolderOf));
}

export function isCondaForgeBuild(program: string): boolean {
  return dirname(program) === cacheFolderOf('conda-forge');
}
