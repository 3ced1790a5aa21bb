import { UnreadableFileError } from '../errors';
import type { Lake } from './lake';
import { listFiles } from './listing/list-files';
import { listPartitions } from './listing/list-partitions';
import { NO_SUCH_FILE, type Store } from './store';

export function lakeOn(store: Store): Lake {
  return {
    location: store.location,
    listPartitions: (range, limit) => listPartitions(store, range, limit),
    listFiles: (partition) => listFiles(store, partition),
    async file(path) {
      const file = await store.stat(path);
      if (!file) throw new UnreadableFileError(NO_SUCH_FILE);
      return file;
    },
    read: (path) => store.read(path),
    close: () => store.close(),
  };
}
