import type { Lake, LakeFile } from './lake';

export const MAX_CHUNK_BYTES = 256 * 1024;
export const NO_SUCH_FILE = 'it is not in the lake';

export interface Entry {
  name: string;
  /** `unknown` is a link that leads nowhere: it may have stood for either of the others. */
  kind: 'file' | 'folder' | 'unknown';
  /** Why it cannot be opened, where the listing already shows that. */
  problem?: string;
  /** Where the listing gives them, which saves a `stat`. */
  facts?: Omit<LakeFile, 'path'>;
}

/** Ways to list with less work. A store may ignore them. */
export interface ListHints {
  /** Only names that start like this are wanted. */
  namePrefix?: string;
  /** Everything beneath is wanted: in place of a folder, its files may be given, with slashes in their names. */
  deep?: boolean;
}

/**
 * Where a lake's bytes are. Paths are relative to the lake, and a folder's ends in a slash unless it is empty.
 * A fault of one path is an UnreadableFileError, and one of the whole store is another FleetmeterError.
 */
export interface Store extends Pick<Lake, 'location' | 'onlyFile' | 'read' | 'openRanges' | 'close'> {
  /** Empty for a folder that is not there. The very same array may come back while the folder is unchanged. */
  list(folder: string, hints: ListHints): Promise<readonly Entry[]>;
  /** Null for a file that is not there. */
  stat(path: string): Promise<LakeFile | null>;
  /** A view that may answer from what it has listed for this run before. */
  forRun?(runId: string): Store;
}
