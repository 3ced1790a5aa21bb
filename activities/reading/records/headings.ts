import { UnreadableFileError } from '../../errors';
import { suggest } from '../../mapping';

export interface Column {
  /** A heading, or a dotted path. */
  name: string;
  /** The key of the mapping that names it. */
  key: string;
  /** What its values are, for a format that can read those faster than text. */
  kind: 'id' | 'time' | 'degrees' | 'number' | 'point' | 'text';
  isOptional?: boolean;
}

/** A label or an odometer is whatever its file says, so a value that would be suspect elsewhere, or its absence, costs no fix. */
export function isExtra({ key }: Column): boolean {
  return key === 'fields.label' || key === 'fields.odometer';
}

/** A table lacks a column that the mapping names. Taken for empty, it would lose every fix without a word. */
export class MissingColumnError extends UnreadableFileError {
  readonly advice: string;

  constructor(
    readonly column: Column,
    found: readonly string[],
    hint = '',
  ) {
    const advice = suggest(column.name, found, 'It has') + hint;
    super(`it has no column ${JSON.stringify(column.name)}, which the mapping gives as ${column.key}. ${advice}`);
    this.advice = advice;
  }
}

/** Headings are compared without their case, their byte-order mark and stray spaces. */
export function normaliseHeading(heading: string): string {
  return heading.normalize('NFKC').replaceAll('\u200b', '').replace(/\s+/g, ' ').trim().toLowerCase();
}

/** The places of a name among headings: those that are spelled exactly so, or else those that are alike. */
export function placesOf(name: string, headings: readonly string[]): number[] {
  const where = (test: (heading: string) => boolean): number[] =>
    headings.flatMap((heading, index) => (test(heading) ? [index] : []));
  const normalised = normaliseHeading(name);
  const exact = where((heading) => heading === name);
  if (exact.length > 0) return exact;
  const alike = where((heading) => normaliseHeading(heading) === normalised);
  const squeeze = (text: string): string => normaliseHeading(text).replace(/[ _-]/g, '');
  return alike.length > 0 ? alike : where((heading) => squeeze(heading) === squeeze(name));
}

/** Spark and Hive take the columns by which they partition out of the files, and put them in the path as `key=value`. */
export function columnsInPath(path: string): Map<string, string> {
  const unescape = (text: string): string =>
    text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
  const pairs = [...path.matchAll(/(?<=^|\/)([^/=]+)=([^/]+)\//g)];
  return new Map(
    pairs
      .filter(([, , value]) => value !== '__HIVE_DEFAULT_PARTITION__')
      .map(([, key, value]) => [unescape(key!), unescape(value!)]),
  );
}
