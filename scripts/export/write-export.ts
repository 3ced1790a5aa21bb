import { extname } from 'node:path';
import type { Writable } from 'node:stream';
import { UsageError } from '../../activities/errors';
import { formatMinute } from '../../activities/time';
import { readZone, type Session } from '../../activities/warehouse';
import { readPeriods, type PeriodFilter } from '../../activities/warehouse/queries';
import { lookUpIds, quoted } from '../cli/look-up-ids';
import type { Units } from '../cli/units';
import type { Selection } from './chosen-shifts';
import { TABLES, withLocalTimes, withUnits, type Subject } from './tables';
import { toCsv, toGeoJson, toJson } from './to-text';
import { trackFeatures } from './track-features';

export interface ExportJob {
  subject: Subject;
  format: Format;
  selection: Selection;
  /** If given, a table also has its main distances in this unit. */
  units?: Units;
}

/** Reads on only when the stream has taken what came before. Returns the number of rows or features. */
export async function writeExport({ subject, format, selection, units }: ExportJob, output: Writable): Promise<number> {
  const terminal = 'isTTY' in output && output.isTTY === true;
  if (format === 'xlsx' && terminal) throw new UsageError(`An Excel file is not text. Add --out ${subject}.xlsx.`);

  let count = 0;
  async function* counting<T>(pages: AsyncIterable<T[]> | Iterable<T[]>): AsyncGenerator<T[]> {
    count = 0;
    for await (const page of pages) {
      count += page.length;
      yield page;
    }
  }
  const inMetres = TABLES[subject](selection);
  const inUtc = units ? withUnits(inMetres, units) : inMetres;
  const timezone = format === 'xlsx' ? await readZone(selection.session) : 'UTC';
  const source = timezone === 'UTC' ? inUtc : withLocalTimes(inUtc, timezone);
  const table = { ...source, pages: () => counting(source.pages()) };
  const encoders = {
    csv: () => toCsv(table, { terminal }),
    json: () => toJson(table),
    geojson: () => toGeoJson(counting(trackFeatures(selection))),
    // exceljs takes longer to load than most exports take to run.
    xlsx: async () => (await import('./to-xlsx')).toXlsx(table),
  };
  await writeChunks(await encoders[format](), output);
  return count;
}

export async function writeChunks(
  chunks: AsyncIterable<string | Buffer> | Iterable<string>,
  output: Writable,
): Promise<void> {
  for await (const chunk of chunks) {
    await new Promise<void>((resolve, reject) => output.write(chunk, (error) => (error ? reject(error) : resolve())));
  }
}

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

/** Why an export has no rows, in a sentence or two. */
export async function whyEmpty({ subject, selection }: ExportJob): Promise<string> {
  const { session, filter, periods, vehicleId } = selection;
  if (subject === 'rejects') return `No record was rejected${(filter.from ?? filter.to) ? ' in those hours' : ''}.`;
  if (subject === 'tracks' && periods.length > 0 && periods.every((period) => period.prunedAt !== null)) {
    return 'The positions of the periods chosen were pruned.';
  }
  if (periods.length > 0) {
    return `${vehicleId === undefined ? 'No vehicle is' : `Vehicle ${quoted(vehicleId)} is not`} in the periods chosen.`;
  }
  return whyNoPeriods(session, filter);
}

/** Why a filter chooses no period. */
export async function whyNoPeriods(session: Session, filter: PeriodFilter): Promise<string> {
  const { organizationId, periodId, name } = filter;
  const undated = await readPeriods(session, { organizationId, periodId, name });
  if (undated.length > 0 && (filter.month ?? filter.date) !== undefined && (filter.from ?? filter.to) === undefined) {
    const [first, last] = [undated[0]!.serviceDate, undated.at(-1)!.serviceDate];
    const dates = first === last ? `The only one is ${first}` : `They run from ${first} to ${last}`;
    return `No period has such a service date. ${dates}.`;
  }
  if (undated.length > 0) {
    const [first, last] = [undated[0]!, undated.at(-1)!].map((period) => formatMinute(period.start));
    const starts = first === last ? `The only start is ${first}` : `They start from ${first} to ${last}`;
    return `No period starts within those dates. ${starts} UTC.`;
  }
  const [named] = (await lookUpIds(session, filter)).periods;
  if (name !== undefined) return `No measured period of this choice is named ${quoted(name)}.`;
  if (!named) return 'No period has been measured.';
  const fate = named.deletedAtMs === null ? 'has not been measured yet' : 'was deleted';
  return `Period ${quoted(named.periodId)} ${fate}.`;
}
