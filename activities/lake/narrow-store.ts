import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { FleetmeterError, UnreadableFileError } from '../errors';
import { isPassedOver } from './paths/is-passed-over';
import { splitPath } from './paths/partition-of';
import { lakeLocation } from './parse-source';
import { NO_SUCH_FILE, type Entry, type Store } from './store';

/** One file of a folder as a lake of its own. The folder is never listed. */
export function onlyFileOf(folder: Store, name: string, location: string): Store {
  if (isPassedOver(name)) {
    folder.close();
    throw new FleetmeterError(
      `The source ${location} has the name of a file that is no data, such as a hidden or unfinished one. If it is data, rename it.`,
    );
  }
  function own(path: string): string {
    if (path !== name) throw new UnreadableFileError(NO_SUCH_FILE);
    return path;
  }
  return {
    location,
    onlyFile: { name, folder: folder.location },
    list: async (path) => (path === '' && (await folder.stat(name)) ? [{ name, kind: 'file' }] : []),
    stat: async (path) => (path === name ? folder.stat(path) : null),
    async *read(path) {
      yield* folder.read(own(path));
    },
    openRanges: async (path) => folder.openRanges(own(path)),
    close: () => folder.close(),
  };
}

/** The very same store where none of these paths of this machine lies in it. */
export function storeWithout(store: Store, localPaths: string[]): Store {
  if (!isAbsolute(store.location)) return store;
  const hidden = localPaths
    .flatMap((path) => [lakeLocation(path), join(lakeLocation(dirname(path)), basename(path))])
    .map((path) => relative(store.location, path).replaceAll(sep, '/'))
    .filter((path) => path !== '' && !path.startsWith('../') && !isAbsolute(path));
  if (hidden.length === 0) return store;
  const folders = new Set(hidden.map((path) => splitPath(path).folder));
  // An unchanged folder must give the same array again, or its names would be dated anew for each hour.
  const shown = new WeakMap<readonly Entry[], readonly Entry[]>();
  return {
    ...store,
    async list(folder, hints) {
      const entries = await store.list(folder, hints);
      if (!folders.has(folder)) return entries;
      if (!shown.has(entries))
        shown.set(
          entries,
          entries.filter(({ name }) => !hidden.includes(folder + name)),
        );
      return shown.get(entries)!;
    },
  };
}
