import type { ColumnMetaData, FileMetaData } from 'hyparquet';
import { FleetmeterError, messageOf, UnreadableFileError } from '../../../errors';
import type { Ranges } from '../../file-source';
import { MAX_PARQUET_PART_BYTES } from '../../limits';
import { loadHyparquet, type Hyparquet } from './hyparquet';
import { leavesOf, type Leaf } from './leaves';

/** Holds most footers, so that they take one request. */
const TAIL_BYTES = 64 * 1024;
const PIECE_BYTES = 2 * 1024 * 1024;
/** For each column. The reader would otherwise wait out a far store's delay at every row group. */
const PIECES_AHEAD = 4;

export interface ParquetFile {
  library: Hyparquet;
  ranges: Ranges;
  footer: Buffer;
  metadata: FileMetaData;
  leaves: Leaf[];
}

export async function openParquet(ranges: Ranges): Promise<ParquetFile> {
  const library = await loadHyparquet();
  const tail = await ranges.read(Math.max(0, ranges.bytes - TAIL_BYTES), ranges.bytes);
  if (tail.length < 12 || tail.toString('latin1', tail.length - 4) !== 'PAR1') {
    throw new UnreadableFileError('its Parquet data is cut off: it may still be being written, or a copy of it failed');
  }
  const footerBytes = tail.readUInt32LE(tail.length - 8) + 8;
  if (footerBytes > ranges.bytes) throw corrupt('its footer is longer than the file');
  if (footerBytes > MAX_PARQUET_PART_BYTES) throw tooLarge('footer');
  const footer =
    footerBytes <= tail.length
      ? tail.subarray(-footerBytes)
      : await ranges.read(ranges.bytes - footerBytes, ranges.bytes);
  return decoding(() => {
    const metadata = library.parquetMetadata(footer, { geoparquet: false });
    return { library, ranges, footer, metadata, leaves: leavesOf(library.parquetSchema(metadata)) };
  });
}

/** As pandas writes for an hour with no positions. It has nothing to lose, whichever columns it lacks. */
export function isEmpty({ metadata, leaves }: ParquetFile): boolean {
  return leaves.length === 0 || [metadata, ...metadata.row_groups].every(({ num_rows: rows }) => Number(rows) === 0);
}

/** A column's part in each row group that has rows. */
export function chunksOf({ metadata, ranges }: ParquetFile, { index }: Leaf): Chunk[] {
  return decoding(() =>
    metadata.row_groups
      .filter((group) => group.num_rows > 0)
      .map((group) => {
        const { meta_data: meta, file_path: otherFile } = group.columns[index]!;
        if (!meta || otherFile)
          throw new UnreadableFileError('its Parquet columns are encrypted, or lie in other files');
        const start = Number(meta.dictionary_page_offset || meta.data_page_offset);
        const end = start + Number(meta.total_compressed_size);
        if (!(start >= 4 && end > start && end <= ranges.bytes)) throw corrupt('a column lies outside the file');
        return { start, end, rows: Number(group.num_rows), codec: meta.codec };
      }),
  );
}

export interface Chunk {
  start: number;
  end: number;
  rows: number;
  codec: ColumnMetaData['codec'];
}

/** The bytes of a column through all the row groups, fetched a little ahead. */
export async function* bytesOf(file: ParquetFile, leaf: Leaf): AsyncGenerator<Buffer> {
  const ahead: Promise<Buffer>[] = [];
  try {
    for (const { start, end } of chunksOf(file, leaf)) {
      for (let at = start; at < end; at += PIECE_BYTES) {
        ahead.push(file.ranges.read(at, Math.min(at + PIECE_BYTES, end)));
        // A failure is met when its turn comes.
        ahead.at(-1)!.catch(() => {});
        if (ahead.length > PIECES_AHEAD) yield await ahead.shift()!;
      }
    }
    while (ahead.length > 0) yield await ahead.shift()!;
  } finally {
    await Promise.allSettled(ahead);
  }
}

/** Whatever the library throws at bad bytes is a fault of this one file. */
export function decoding<Result>(decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    throw error instanceof FleetmeterError ? error : corrupt(messageOf(error).replace(/^parquet /, ''));
  }
}

export function corrupt(cause: string): UnreadableFileError {
  return new UnreadableFileError(`its Parquet data is corrupt, or of a kind that is not read (${cause})`);
}

export function tooLarge(part: string): UnreadableFileError {
  const limit = MAX_PARQUET_PART_BYTES / 1024 ** 2;
  return new UnreadableFileError(`its Parquet ${part} is over the limit of ${limit} MiB: write it in smaller parts`);
}
