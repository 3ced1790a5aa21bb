import { UnreadableFileError } from '../errors';
import type { Lake, Listing, PathProblem } from '../lake';
import type { HourRange } from '../time';
import type { Warehouse } from '../warehouse';
import { readLedger, type LedgerEntry } from '../warehouse/writing';
import { hasSameContent } from './load-group';

export interface Preview {
  toLoad: Array<{ path: string; bytes: number; why: 'new' | 'changed' | 'forced' }>;
  unchanged: number;
  unreadable: PathProblem[];
  strays: Listing['strays'];
}

/** What a run over this range would load. Writes nothing. With no warehouse yet, every file is new. */
export async function previewLoad(
  lake: Lake,
  warehouse: Warehouse | null,
  { range, force }: { range: HourRange; force: boolean },
): Promise<Preview> {
  const { partitions, strays, unreadable } = await lake.listPartitions(range);
  const preview: Preview = { toLoad: [], unchanged: 0, unreadable, strays };
  for (const partition of partitions) {
    const listed = await lake.listFiles(partition);
    preview.unreadable.push(...listed.unreadable);
    const paths = listed.files.map((file) => file.path);
    const ledger = warehouse ? await readLedger(warehouse, paths) : new Map<string, LedgerEntry>();
    for (const file of listed.files) {
      const { path, bytes } = file;
      const entry = ledger.get(path);
      try {
        if (!entry || force) preview.toLoad.push({ path, bytes, why: entry ? 'forced' : 'new' });
        else if (await hasSameContent(file, entry, () => lake.read(path))) preview.unchanged++;
        else preview.toLoad.push({ path, bytes, why: 'changed' });
      } catch (error) {
        if (!(error instanceof UnreadableFileError)) throw error;
        preview.unreadable.push({ path, reason: error.message });
      }
    }
  }
  return preview;
}
