// Snapshots of a GTFS-Realtime feed, in protocol buffers. They need no mapping.
import type { FileEntry } from '../../../mapping';
import type { Format } from '../format';

/** A feed begins with its header, and that with a short version such as `2.0`. */
export function isSnapshot(head: Buffer): boolean {
  const at = head[1]! < 0x80 ? 2 : 3;
  const versionBytes = head[at + 1] ?? Infinity;
  if (head[0] !== 0x0a || head[at] !== 0x0a || versionBytes > 8 || head[1]! < versionBytes + 2) return false;
  return head.subarray(at + 2, at + 2 + versionBytes).every((byte) => byte >= 0x20 && byte < 0x7f);
}

export const gtfsRealtime: Format = {
  name: 'GTFS-Realtime',
  async *read({ content }, reading) {
    yield* (await import('./read-snapshot')).readSnapshot(content, reading);
  },
  sample: () => Promise.resolve({ records: [], notUtf8: false }),
};

/** The format of a JSON text that begins so, if it holds snapshots that the entry does not read as plain records. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars
export function jsonSnapshots(_head: Buffer, _entry: FileEntry | null): Format | null {
  return null;
}
