/** Enough for the largest fleets, at about 100 bytes each. */
const MAX_PLAIN_IDS = 250_000;

/** One for all files, since each file of a large fleet may have an id only once. */
const idsByHash = new Map<number, string>();

/** A hash with one more byte, kept to 30 bits so that the engine holds it as a small integer. */
export function hashOn(hash: number, byte: number): number {
  return ((hash << 5) - hash + byte) & 0x3fffffff;
}

/** The ASCII text between two places, with no new string if it was met before. Null if it is not ASCII. */
export function plainIdAt(bytes: Buffer, start: number, end: number, hash: number): string | null {
  const known = idsByHash.get(hash);
  if (known?.length === end - start) {
    let index = start;
    while (index < end && bytes[index] === known.charCodeAt(index - start)) index++;
    if (index === end) return known;
  }
  for (let index = start; index < end; index++) if (bytes[index]! >= 0x80) return null;
  if (idsByHash.size === MAX_PLAIN_IDS) idsByHash.clear();
  const id = bytes.toString('latin1', start, end);
  idsByHash.set(hash, id);
  return id;
}
