import { Readable } from 'node:stream';
import { entryFor, type FileEntry, type Mapping } from '../mapping';
import type { Task } from '../threads';
import { readFile, type FileFacts } from './read-file';
import type { RecordBatch } from './records/record-batch';

/** A small file may unpack to any size, and all its records are held at once. */
const MOST = { records: 100_000, rejects: 1000 };

interface SmallFile {
  path: string;
  content: Uint8Array[];
  /** A function cannot pass to a thread, so this has only the entry that matches the file, and that without its matcher. */
  mapping: Omit<Mapping, 'files'> & { files: Array<Omit<FileEntry, 'matches'>> };
}

export interface WholeFile {
  batches: RecordBatch[];
  facts: FileFacts;
}

export function smallFile(path: string, content: Uint8Array[], mapping: Mapping): SmallFile {
  const entry = entryFor(mapping, path);
  const plain = entry && { ...entry, matches: undefined };
  return { path, content, mapping: { ...mapping, periods: [], files: plain ? [plain] : [] } };
}

/** What `readFile` gives, all at once. Null where that is too much, or fails: then `readFile` itself is to say why. */
export const READ_SMALL_FILE: Task<SmallFile, WholeFile | null> = {
  name: 'readSmallFile',
  async run({ path, content, mapping }) {
    const bytes = Buffer.concat(content);
    const files = mapping.files.map((entry) => ({ ...entry, matches: () => true }));
    const reading = readFile({ path, bytes: bytes.length, read: () => Readable.from([bytes]) }, { ...mapping, files });
    const batches: RecordBatch[] = [];
    let [records, rejects] = [0, 0];
    try {
      for await (const batch of reading.batches) {
        if ((records += batch.records) > MOST.records || (rejects += batch.rejects.length) > MOST.rejects) return null;
        batches.push(batch);
      }
    } catch {
      return null;
    }
    return { batches, facts: reading.facts() };
  },
};
