import { UnreadableFileError } from '../errors';
import { entryFor, type Mapping } from '../mapping';
import { openFolderStore } from './folder/open-folder-store';
import type { Lake, LakeOptions } from './lake';
import { listFiles } from './listing/list-files';
import { listPartitions } from './listing/list-partitions';
import { storeWithout } from './narrow-store';
import { parseSource } from './parse-source';
import { NO_SUCH_FILE, type Store } from './store';

/** Opens a folder, `s3://bucket/prefix` or one file in either, and checks that it can be listed. */
export async function openLake(source: string, options: LakeOptions = {}): Promise<Lake> {
  const parsed = parseSource(source);
  if (parsed.kind === 'folder') return lakeOn(await openFolderStore(parsed.path), options);
  // Loading the AWS SDK is a good part of a short run, so only those who use it pay.
  // eslint-disable-next-line @typescript-eslint/no-require-imports, @typescript-eslint/consistent-type-imports
  const { openS3Store } = require('./s3/open-s3-store') as typeof import('./s3/open-s3-store');
  return lakeOn(await openS3Store(parsed), options);
}

export function lakeOptionsOf(mapping: Mapping): LakeOptions {
  const { partitions, files } = mapping;
  if (!files.some(({ holds }) => holds === 'nothing')) return { partitions };
  return { partitions, holdsNothing: (path) => entryFor(mapping, path)?.holds === 'nothing' };
}

export function lakeOn(store: Store, given: LakeOptions = {}): Lake {
  const { onlyFile } = store;
  const options: LakeOptions = { partitions: onlyFile ? 'none' : given.partitions, holdsNothing: given.holdsNothing };
  return {
    location: store.location,
    onlyFile,
    options,
    listPartitions: (range, limit, continues) => listPartitions(store, range, { ...options, limit, continues }),
    listFiles: (partition, within) => listFiles(store, partition, { ...options, within }),
    async file(path) {
      const file = await store.stat(path);
      if (!file) throw new UnreadableFileError(NO_SUCH_FILE);
      return file;
    },
    read: (path) => store.read(path),
    openRanges: (path) => store.openRanges(path),
    forRun: (runId) => lakeOn(store.forRun?.(runId) ?? store, options),
    withOptions: (others) => lakeOn(store, others),
    without(localPaths) {
      const narrowed = storeWithout(store, localPaths);
      return narrowed === store ? this : lakeOn(narrowed, options);
    },
    close: () => store.close(),
  };
}
