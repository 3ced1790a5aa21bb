/** Works through `items` in order, at most `limit` at once, while `goOn` allows. Waits for all that it began. */
export async function forEachBounded<T>(
  items: T[],
  { limit, goOn }: { limit: number; goOn: () => boolean },
  work: (item: T) => Promise<void>,
): Promise<void> {
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length && goOn()) await work(items[next++]!);
  };
  const lanes = await Promise.allSettled(Array.from({ length: Math.min(limit, items.length) }, lane));
  for (const outcome of lanes) if (outcome.status === 'rejected') throw outcome.reason;
}
