import { FleetmeterError } from '../errors';
import type { Lake } from '../lake';
import { mappingKeyOf, type Mapping } from '../mapping';
import { chunks, readSettings, transact, type Warehouse } from '../warehouse';
import { readLeftOutFiles, recordLeftOut } from '../warehouse/writing';
import { hasFile } from './withdrawal';

const FILES_PER_TRANSACTION = 100;

/**
 * Takes out what files gave which the mapping now leaves out, and returns how many they were. A file that has left the
 * lake could never be read again, so it keeps its rows and stays outdated, until a person decides.
 */
export async function removeLeftOutFiles(
  { lake, warehouse, signal }: { lake: Lake; warehouse: Warehouse; signal?: AbortSignal },
  mapping: Mapping,
): Promise<number> {
  let removed = 0;
  for (const some of chunks(await readLeftOutFiles(warehouse, lake.options), FILES_PER_TRANSACTION)) {
    const isThere = await Promise.all(some.map(({ path }) => hasFile(lake, path)));
    const files = some.filter((_, n) => isThere[n]);
    if (files.length === 0) continue;
    await transact(warehouse, { signal }, async (transaction) => {
      await recordLeftOut(transaction, files);
      const now = await readSettings(transaction, ['mapping'], { hold: true });
      if (now.mapping?.key !== mappingKeyOf(mapping)) {
        throw new FleetmeterError(
          'A run with another mapping has begun in this warehouse. Run again with the mapping that is to hold.',
        );
      }
    });
    removed += files.length;
  }
  return removed;
}
