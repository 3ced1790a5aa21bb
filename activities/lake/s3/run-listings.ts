import type { Entry, Store } from '../store';

/** A listing that takes one request is as quickly asked for again. */
const LARGE_FOLDER_ENTRIES = 100;
/** About 300 bytes each. The newest listing is kept whatever its size, since it has been in memory already. */
const MAX_KEPT_ENTRIES = 500_000;
/** No one says when a run has ended, so a listing goes once it has not been used for this long. */
const IDLE_MS = 10 * 60_000;

interface Kept {
  listing: Promise<readonly Entry[]>;
  size: number;
  expiry: NodeJS.Timeout;
}

/**
 * Gives each run a lister that keeps the large folders above the hours: a flat prefix is asked for with every page and
 * every hour. The run sees such a folder as it was when it first looked, and the next run looks afresh.
 */
export function listingsByRun(list: Store['list']): (runId: string) => Store['list'] {
  const kept = new Map<string, Kept>();

  function forget(key: string): void {
    clearTimeout(kept.get(key)?.expiry);
    kept.delete(key);
  }

  async function listAndKeep(key: string, listing: Kept['listing']): Kept['listing'] {
    const added: Kept = { listing, size: 0, expiry: setTimeout(() => forget(key), IDLE_MS).unref() };
    kept.set(key, added);
    try {
      added.size = (await listing).length;
    } finally {
      if (added.size < LARGE_FOLDER_ENTRIES) forget(key);
    }
    let total = 0;
    for (const [other, { size }] of [...kept].reverse()) {
      total += size;
      if (total > MAX_KEPT_ENTRIES && other !== key) forget(other);
    }
    return listing;
  }

  return (runId) => (folder, hints) => {
    if (hints.deep) return list(folder, hints);
    const keyOf = (namePrefix = ''): string => JSON.stringify([runId, folder, namePrefix]);
    const known = kept.get(keyOf()) ?? kept.get(keyOf(hints.namePrefix));
    known?.expiry.refresh();
    return known?.listing ?? listAndKeep(keyOf(hints.namePrefix), list(folder, hints));
  };
}
