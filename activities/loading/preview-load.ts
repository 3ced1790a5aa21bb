import { UnreadableFileError, UsageError } from '../errors';
import { pathsOf, samplePartitions, type Lake, type Listing, type PathProblem } from '../lake';
import { mappingKeyOf, type Mapping } from '../mapping';
import { checkMapping } from '../reading';
import type { HourRange } from '../time';
import { readSetting, type Warehouse } from '../warehouse';
import { readLedger, readWithdrawn, type LedgerEntry } from '../warehouse/writing';
import { findUnchanged } from './load-group';
import { streamed } from './read-ahead';
import { stillWithdrawn } from './withdrawal';

interface Preview extends Pick<Listing, 'strays' | 'versionedTable'> {
  toLoad: Array<{ path: string; bytes: number; why: 'new' | 'changed' | 'forced' }>;
  unchanged: number;
  unreadable: PathProblem[];
}

/** What a run over this range would load. Writes nothing. With no warehouse yet, every file is new. */
export async function previewLoad(
  lake: Lake,
  warehouse: Warehouse | null,
  { range, force, mapping }: { range: HourRange; force: boolean; mapping?: Mapping },
): Promise<Preview> {
  const { partitions, ...listing } = await lake.listPartitions(range);
  const preview: Preview = { toLoad: [], unchanged: 0, ...listing };
  const job = { lake, mapping, force, runId: '' };
  for (const partition of partitions) {
    const listed = await lake.listFiles(partition);
    preview.unreadable.push(...listed.unreadable);
    const paths = pathsOf(listed.files);
    const ledger = warehouse ? await readLedger(warehouse, paths) : new Map<string, LedgerEntry>();
    const withdrawn = warehouse && (await readWithdrawn(warehouse, paths));
    for (const file of listed.files) {
      const { path, bytes } = file;
      try {
        if (withdrawn?.has(path) && (await stillWithdrawn(job, file, withdrawn.get(path)!))) continue;
        if ((await findUnchanged(job, [file], ledger)).size > 0) preview.unchanged++;
        else preview.toLoad.push({ path, bytes, why: !ledger.has(path) ? 'new' : force ? 'forced' : 'changed' });
      } catch (error) {
        if (!(error instanceof UnreadableFileError)) throw error;
        preview.unreadable.push({ path, reason: error.message });
      }
    }
  }
  return preview;
}

/** The sample is spread over so many of a range's first partitions, so that its cost does not grow with the range. */
const PARTITIONS_SOUGHT = 200;

/**
 * Tries a mapping on a few files, so that a wrong heading is named before anything is loaded. Returns its warnings. Where
 * the warehouse has this mapping already, a heading that is missing is the file's fault, and fails that file alone.
 */
export async function tryMapping(
  lake: Lake,
  mapping: Mapping | undefined,
  range: HourRange,
  warehouse: Warehouse | null,
): Promise<string[]> {
  if (!mapping?.files.length) return [];
  const { partitions } = await lake.listPartitions(range, PARTITIONS_SOUGHT);
  const sample = await samplePartitions(lake, partitions);
  const withdrawn = warehouse && (await readWithdrawn(warehouse, pathsOf(sample)));
  const files = sample.filter(({ path }) => !withdrawn?.has(path)).map((file) => streamed({ lake }, file));
  try {
    return await checkMapping(mapping, files);
  } catch (error) {
    const known = warehouse && error instanceof UsageError && (await readSetting(warehouse, 'mapping'));
    if (known && known.key === mappingKeyOf(mapping)) return [];
    throw error;
  }
}
