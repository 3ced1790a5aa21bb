import { createHash } from 'node:crypto';
import type { LakeFile } from '../lake/lake';
import type { LedgerEntry } from '../warehouse/writing/ledger';

export function hasSameStamp(file: LakeFile, entry: LedgerEntry): boolean {
  return file.stamp !== null && file.stamp === entry.stamp;
}

/** Decides by the stamp or the size where they can, and else by the hash. The file is never parsed. */
export async function hasSameContent(
  file: LakeFile,
  entry: LedgerEntry,
  read: () => AsyncIterable<Buffer>,
): Promise<boolean> {
  if (hasSameStamp(file, entry)) return true;
  if (file.bytes !== entry.bytes) return false;
  const hash = createHash('sha256');
  for await (const chunk of read()) hash.update(chunk);
  return hash.digest('hex') === entry.sha256;
}
