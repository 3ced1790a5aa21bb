import { extname } from 'node:path';
import { UsageError } from '../../activities/errors';
import type { Subject } from './tables';

export const FORMATS = ['csv', 'json', 'xlsx', 'geojson'] as const;
export type Format = (typeof FORMATS)[number];

/** The flag comes before the file's extension, and that before the default. */
export function chooseFormat(subject: Subject, { format, out = '' }: { format?: Format; out?: string }): Format {
  const extension = extname(out).slice(1).toLowerCase();
  const chosen = format ?? FORMATS.find((name) => name === extension) ?? (subject === 'tracks' ? 'geojson' : 'csv');
  if (chosen === 'geojson' && subject !== 'tracks') {
    throw new UsageError(`Only tracks can be GeoJSON: ${subject} have no positions. Use csv, json or xlsx.`);
  }
  if (format === undefined && extension === 'xls') {
    throw new UsageError('The old .xls format cannot be written. End the name in .xlsx.');
  }
  return chosen;
}
