import type { Lake, LakeFile } from '../lake';
import type { FileSource } from '../reading';

/** Enough to hide the distance to a bucket, and little beside the buffers of records. */
const AHEAD = { files: 48, bytes: 16 * 1024 * 1024, bytesOfOne: 4 * 1024 * 1024 };

export interface Reading {
  lake: Pick<Lake, 'read'> & Partial<Pick<Lake, 'openRanges'>>;
  signal?: AbortSignal;
}

export function streamed({ lake, signal }: Reading, { path, bytes }: LakeFile): FileSource {
  return {
    path,
    bytes,
    openRanges: lake.openRanges?.bind(lake, path),
    async *read() {
      for await (const chunk of lake.read(path)) {
        signal?.throwIfAborted();
        yield chunk;
      }
    },
  };
}

/** Gives the files in order, while the small ones that come next are being fetched. */
export function* readAhead(reading: Reading, files: LakeFile[]): Generator<[LakeFile, FileSource]> {
  const weightOf = (file: LakeFile): number | null => (isFetchedWhole(file) ? file.bytes : null);
  const ready: FileSource[] = [];
  let [next, heldBytes] = [0, 0];
  for (const file of files) {
    for (; next < files.length && ready.length < AHEAD.files && heldBytes < AHEAD.bytes; next++) {
      const [source, weight] = [streamed(reading, files[next]!), weightOf(files[next]!)];
      ready.push(weight === null || files.length === 1 ? source : fetched(source));
      heldBytes += weight ?? 0;
    }
    yield [file, ready.shift()!];
    heldBytes -= weightOf(file) ?? 0;
  }
}

/** Of a larger Parquet file, only some ranges are read. */
export function isFetchedWhole({ path, bytes }: LakeFile): boolean {
  return bytes <= (/\.parquet$/i.test(path) ? AHEAD.bytes / AHEAD.files : AHEAD.bytesOfOne);
}

/** Null for a file that has outgrown that since it was listed. */
export async function contentOf(source: FileSource): Promise<Buffer[] | null> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of source.read()) {
    if ((bytes += chunk.length) > AHEAD.bytesOfOne) return null;
    chunks.push(chunk);
  }
  return chunks;
}

function fetched(source: FileSource): FileSource {
  const fetching = contentOf(source);
  // A failure is for whoever reads the file, and nobody may.
  fetching.catch(() => undefined);
  return {
    ...source,
    async *read() {
      yield* (await fetching) ?? source.read();
    },
  };
}
