// One copy of each id, for all files: each file of a large fleet may have an id only once. An id that was sliced from a
// window would keep the whole window in memory, and the same string for each fix of a vehicle makes look-ups quick.
import { isUtf8 } from 'node:buffer';
import { decodeByteText, type ByteText } from '../bytes/byte-text';

/** Enough for the largest fleets, at about 130 bytes each. */
const MAX_KNOWN_IDS = 250_000;

export interface KnownId {
  spelling: ByteText;
  id: string;
  notUtf8: boolean;
  /** Whether it has only letters, digits and the usual marks, so that there is nothing to trim, unquote or decode. */
  isOrdinary: boolean;
}

const knownByHash = new Map<number, KnownId>();

/** The id between two places, with no new string if it was met before. `likely` is tried first, with no hash. */
export function idAt(bytes: Buffer, start: number, end: number, likely?: KnownId): KnownId {
  if (likely && isSpelledAt(likely, bytes, start, end)) return likely;
  let hash = 0;
  for (let index = start; index < end; index++) hash = hashOn(hash, bytes[index]!);
  const known = knownByHash.get(hash);
  return known && isSpelledAt(known, bytes, start, end) ? known : learn(hash, bytes.subarray(start, end));
}

/** From the end, where a fleet's ids differ. */
function isSpelledAt({ spelling }: KnownId, bytes: Buffer, start: number, end: number): boolean {
  if (spelling.length !== end - start) return false;
  for (let n = spelling.length - 1; n >= 0; n--) if (bytes[start + n] !== spelling.charCodeAt(n)) return false;
  return true;
}

/** The same for an id that is a string already. It must be whole Unicode. */
export function sharedId(id: string): string {
  let hash = 0;
  for (let index = 0; index < id.length; index++) hash = hashOn(hash, id.charCodeAt(index));
  const known = knownByHash.get(hash);
  return (known?.id === id ? known : learn(hash, Buffer.from(id))).id;
}

/** Kept to 30 bits, so that the engine holds it as a small integer. */
function hashOn(hash: number, code: number): number {
  return ((hash << 5) - hash + code) & 0x3fffffff;
}

function learn(hash: number, bytes: Buffer): KnownId {
  if (knownByHash.size === MAX_KNOWN_IDS) knownByHash.clear();
  const spelling = bytes.toString('latin1');
  const isOrdinary = /^[\w.:/#-]+$/.test(spelling);
  const id = isOrdinary ? spelling : decodeByteText(spelling);
  const known = { spelling, id, notUtf8: !isOrdinary && !isUtf8(bytes), isOrdinary };
  knownByHash.set(hash, known);
  return known;
}
