import type { BigIntStats } from 'node:fs';

/** The coarsest clock among common file systems: a second write within it may leave the times as they were. */
const SETTLE_MS = 2000;

/** The change time and the inode show a rewrite that keeps the size and restores the modification time. */
export function stampOf(stats: BigIntStats, nowMs = Date.now()): string | null {
  // Any date can be given as a modification time, so one far ahead says nothing about when the file was written.
  const isFresh = nowMs - Number(stats.ctimeMs) < SETTLE_MS || Math.abs(nowMs - Number(stats.mtimeMs)) < SETTLE_MS;
  return isFresh ? null : `${stats.size}-${stats.mtimeNs}-${stats.ctimeNs}-${stats.ino}`;
}
