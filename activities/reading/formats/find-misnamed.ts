import type { Problem } from '../events/problem';
import { isExtra, normaliseHeading, type Column } from '../records/headings';
import { reachesParent } from './nested-rows';

const COORDINATE_KEY = /(?:^|[._ ]|gps)(?:lat|latitude|lng|lon|longitude|coordinates)(?:_?(?:deg|degrees|e\d))?$/;

/**
 * Writers leave out what they do not have, so a field that is absent is null. But if its value stands under another
 * name, the file would lose every fix, or never end a break, without a word. `keysOf` gives the keys that have a value.
 */
export function findMisnamed(
  columns: readonly Column[],
  values: readonly unknown[],
  keysOf: () => string[],
): Problem | null {
  const absent = columns.filter(
    (column, n) => values[n] === undefined && !column.isOptional && !isExtra(column) && !reachesParent(column.name),
  );
  if (absent.length === 0) return null;
  const mapped = columns.filter((_, n) => values[n] !== undefined).flatMap(({ name }) => [name, ...name.split('.')]);
  const others = keysOf().filter((key) => !mapped.includes(key));
  for (const { name, kind } of absent) {
    const lastKey = normaliseHeading(name.split('.').at(-1)!);
    const isPlace = kind === 'degrees' || kind === 'point';
    const isIt = (key: string): boolean => key === lastKey || (isPlace && COORDINATE_KEY.test(key));
    const other = others.find((key) => isIt(normaliseHeading(key)));
    if (other === undefined) continue;
    return { code: 'missing_field', reason: `${name} is missing, but the record has "${other}": check the mapping` };
  }
  return null;
}
