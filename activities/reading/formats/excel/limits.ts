import { UnreadableFileError } from '../../../errors';

export const MIB = 1024 ** 2;

/** The file is held in memory as it is, since a zip archive is read from its end. Its sheets never are. */
export const MAX_WORKBOOK_BYTES = 256 * MIB;
export const MAX_PARTS = 20_000;

/** Unpacked, of each part whose content is kept in memory: the shared strings, the styles and the list of sheets. */
export const MAX_KEPT_PART_BYTES = 128 * MIB;

/** In one sheet, of the merged ranges that have several rows. */
export const MAX_MERGED_RANGES = 500_000;

/** Excel's own limit. */
export const MAX_COLUMNS = 16_384;

export function overLimit(what: string, limit: number, unit: string): UnreadableFileError {
  return new UnreadableFileError(
    `it is a workbook ${what} more than the limit of ${limit.toLocaleString('en-US')} ${unit}: split it, or save it as CSV`,
  );
}

export function damaged(why: string): UnreadableFileError {
  return new UnreadableFileError(`it is a damaged workbook (${why}): export it again`);
}
