// Excel workbooks.
import { UnreadableFileError } from '../../../errors';
import type { Format } from '../format';

/** Every zip archive may be one: only its directory, at its end, tells. */
export function isWorkbook(head: Buffer): boolean {
  return head.toString('latin1', 0, 4) === 'PK\x03\x04';
}

function refuse(): never {
  throw new UnreadableFileError(
    'it is a zip archive or an Excel workbook: save it as JSON, CSV or Parquet, plain or with gzip or zstd',
  );
}

export const excel: Format = { name: 'Excel', read: refuse, sample: refuse };
