import { FleetmeterError, UnreadableFileError } from '../errors';
import { hasSameStamp, partitionHourOf, pathsOf, type Lake, type LakeFile } from '../lake';
import { NO_MAPPING, type Mapping } from '../mapping';
import { hashFile } from '../reading';
import { chunks, transact, type Session, type Warehouse } from '../warehouse';
import {
  endWithdrawal,
  readKnownFiles,
  readLedger,
  recordWithdrawal,
  sampleKnownPaths,
  type KnownFile,
  type WithdrawnFile,
} from '../warehouse/writing';
import { streamed, type Reading } from './read-ahead';

const FILES_PER_TRANSACTION = 100;

/**
 * Takes files, or all the known files in folders, out of the warehouse and keeps them out. A path that names nothing
 * stops it before any is touched. `lake` is null where it is gone.
 */
export async function withdrawPaths(
  warehouse: Warehouse,
  lake: Lake | null,
  paths: string[],
): Promise<WithdrawnFile[]> {
  const files = new Map<string, WithdrawnFile>();
  for (const path of paths) {
    const known = await readKnownFiles(warehouse, path, ['loaded', 'failed', 'withdrawn']);
    if (known.length === 0 && lake && (await hasFile(lake, path))) {
      known.push({ path, hour: partitionHourOf(path, { partitions: 'none' })!, bytes: null, sha256: null });
    }
    if (known.length === 0) {
      throw new FleetmeterError(
        `Neither the warehouse nor the lake has a file ${path}. Give its path within the lake, as in source_files. Nothing was withdrawn.`,
      );
    }
    for (const file of known) files.set(file.path, await asItIsNow(lake, file));
  }
  for (const chunk of chunks([...files.values()], FILES_PER_TRANSACTION)) {
    await transact(warehouse, {}, (transaction) => recordWithdrawal(transaction, chunk));
  }
  return [...files.values()];
}

/** Lets runs load withdrawn files again. */
export async function undoWithdrawal(warehouse: Warehouse, paths: string[]): Promise<KnownFile[]> {
  const files: KnownFile[][] = [];
  for (const path of paths) {
    files.push(await readKnownFiles(warehouse, path, ['withdrawn']));
    if (files.at(-1)!.length === 0)
      throw new FleetmeterError(`${path} is not withdrawn. "status" lists the files that are. Nothing was changed.`);
  }
  await transact(warehouse, {}, (transaction) => endWithdrawal(transaction, pathsOf(files.flat())));
  return files.flat();
}

/** What the lake has now may not be what was loaded, as when a good file was overwritten by a broken one. */
async function asItIsNow(lake: Lake | null, known: KnownFile): Promise<WithdrawnFile> {
  const file = await lake?.file(known.path).catch(ifUnreadable);
  if (!lake || !file) return { ...known, stamp: null };
  const sha256 = await hashFile(streamed({ lake }, file), NO_MAPPING).catch(ifUnreadable);
  return { ...file, hour: known.hour, sha256: sha256 ?? (file.bytes === known.bytes ? known.sha256 : null) };
}

/** The withdrawal as it now stands, or null if the content has changed. Where no hash can be had, the size decides. */
export async function stillWithdrawn(
  job: Reading & { mapping?: Mapping },
  file: LakeFile,
  known: WithdrawnFile,
): Promise<WithdrawnFile | null> {
  if (hasSameStamp(file, known)) return known;
  if (file.bytes !== (known.bytes ?? file.bytes)) return null;
  const hashBy = (mapping: Mapping): Promise<string | null> =>
    hashFile(streamed(job, file), mapping).catch(ifUnreadable);
  const sha256 = await hashBy(NO_MAPPING);
  if (sha256 === null) return known;
  // A hash that came from the ledger covers, of a large Parquet file, only what was mapped.
  const isSame = sha256 === (known.sha256 ?? sha256) || (job.mapping && (await hashBy(job.mapping)) === known.sha256);
  return isSame ? { ...known, ...file, sha256 } : null;
}

/** Whether the warehouse knows files of a lake, and this place has none of them. */
export async function lacksKnownFiles(warehouse: Session, lake: Lake): Promise<boolean> {
  const paths = lake.onlyFile
    ? [...(await readLedger(warehouse, [lake.onlyFile.name])).keys()]
    : await sampleKnownPaths(warehouse);
  for (const some of [paths.slice(0, 1), ...chunks(paths.slice(1), 25)]) {
    if ((await Promise.all(some.map((path) => hasFile(lake, path)))).some(Boolean)) return false;
  }
  return paths.length > 0;
}

export async function hasFile(lake: Lake, path: string): Promise<boolean> {
  return (await lake.file(path).catch(ifUnreadable)) !== null;
}

function ifUnreadable(error: unknown): null {
  if (error instanceof UnreadableFileError) return null;
  throw error;
}
