export const MAX_SHARED_IDS = 32_768;

const sharedIds = new Map<string, string>();

/**
 * One copy of each id. An id sliced from a window would keep the whole window in memory for as long as anyone kept the
 * id; and the same string for every event of a vehicle makes the caller's look-ups quick.
 */
export function sharedId(id: string): string {
  let shared = sharedIds.get(id);
  if (shared === undefined) {
    if (sharedIds.size === MAX_SHARED_IDS) sharedIds.clear();
    shared = Buffer.from(id).toString();
    sharedIds.set(shared, shared);
  }
  return shared;
}
