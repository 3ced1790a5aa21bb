import type { BigIntStats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Entry } from '../store';
import { readEntries } from './read-entries';

/** A smaller folder is read again about as fast as its stamp is checked. */
const LARGE_FOLDER_ENTRIES = 100;
const MAX_KEPT_ENTRIES = 250_000;
/** What a link leads to can change without a trace in the stamp of the folder that holds it. */
const LINKS_TRUSTED_MS = 5000;

interface Kept {
  entries: readonly Entry[];
  stamp: string | null;
  expiresMs: number;
}

/** Lists folders, and keeps the large ones while they are unchanged: a flat lake is listed for each of its hours. */
export function cachedLister(root: string): (folder: string) => Promise<readonly Entry[]> {
  const kept = new Map<string, Kept>();

  function keep(folder: string, listing: Kept): void {
    kept.delete(folder);
    let total = listing.entries.length;
    for (const { entries } of kept.values()) total += entries.length;
    for (const [oldest, { entries }] of kept) {
      if (total <= MAX_KEPT_ENTRIES) break;
      kept.delete(oldest);
      total -= entries.length;
    }
    kept.set(folder, listing);
  }

  return async (folder) => {
    const known = kept.get(folder);
    // The stamp comes before the entries, so a change between the two shows next time.
    const stamp = known ? stampOf(await stat(join(root, folder), { bigint: true })) : null;
    if (stamp !== null && stamp === known?.stamp && Date.now() < known.expiresMs) return known.entries;
    const { entries, hasLinks } = await readEntries(root, folder);
    if (entries.length >= LARGE_FOLDER_ENTRIES) {
      keep(folder, { entries, stamp, expiresMs: hasLinks ? Date.now() + LINKS_TRUSTED_MS : Infinity });
    }
    return entries;
  };
}

/** The coarsest clock among common file systems: a second write within it may leave the times as they were. */
const SETTLE_MS = 2000;

/** The change time and the inode show a rewrite that keeps the size and restores the modification time. */
export function stampOf(stats: BigIntStats, nowMs = Date.now()): string | null {
  // Any date can be given as a modification time, so one far ahead says nothing about when the file was written.
  const isFresh = nowMs - Number(stats.ctimeMs) < SETTLE_MS || Math.abs(nowMs - Number(stats.mtimeMs)) < SETTLE_MS;
  return isFresh ? null : `${stats.size}-${stats.mtimeNs}-${stats.ctimeNs}-${stats.ino}`;
}
