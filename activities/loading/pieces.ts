import type { LakeFile, Partition, PathRange } from '../lake';

export const EVENTS_PER_PIECE = 200_000;
/** Pieces pass through history. An hour of more than a hundred million events gets larger ones. */
const MOST_PIECES = 500;
/** About the fewest bytes that an event takes, by the file's name. A wrong guess costs only balance. */
const BYTES_PER_EVENT: Array<[RegExp, number]> = [
  [/\.(gz|zstd?|parquet|xlsx)$/i, 15],
  [/\.([ct]sv|pb)$/i, 50],
  [/\.(xml|gpx)$/i, 100],
  [/$/, 200],
];

/** Undated files may be a whole lake, with no other hour to load beside them, so they are cut by their number too. */
const UNDATED_FILES_PER_PIECE = 500;

/**
 * Cuts the files still to be read into pieces, which cover every path, also of files yet to come. A file loads in one
 * transaction, so it is never cut.
 */
export function cutIntoPieces(files: LakeFile[], { undated }: Pick<Partition, 'undated'> = {}): PathRange[] {
  const least = undated ? EVENTS_PER_PIECE / UNDATED_FILES_PER_PIECE : 0;
  const eventsIn = (file: LakeFile): number => Math.max(least, likelyEvents(file));
  const total = files.reduce((sum, file) => sum + eventsIn(file), 0);
  const most = Math.max(EVENTS_PER_PIECE, (2 * total) / MOST_PIECES);
  const pieces: PathRange[] = [{ from: '', to: null }];
  let events = 0;
  for (const file of files.toSorted((a, b) => (a.path < b.path ? -1 : 1))) {
    if (events > 0 && events + eventsIn(file) > most) {
      pieces.push({ from: (pieces.at(-1)!.to = file.path), to: null });
      events = 0;
    }
    events += eventsIn(file);
  }
  return pieces;
}

export function likelyEvents({ path, bytes }: LakeFile): number {
  return bytes / BYTES_PER_EVENT.find(([name]) => name.test(path))![1];
}
