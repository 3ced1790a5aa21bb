import { UnreadableFileError } from '../../../errors';
import { columnNumberOf } from '../../../mapping';
import { MissingColumnError, placesOf, type Column } from '../../records/headings';
import type { Reading } from '../../records/reading';
import type { Rows } from '../../records/rows';
import { RUN_INIT } from '../json';
import { tableRows } from '../table-rows';
import { itemsOf, nameFrom, type Leaf } from './leaves';
import type { ParquetFile } from './parquet-file';

/** A leaf for each column of the rows, and null for an optional one that the file lacks. */
export function chooseLeaves(file: ParquetFile, reading: Reading): { rows: Rows; leaves: (Leaf | null)[] } {
  const under = reading.entry?.under;
  const known = file.leaves.flatMap((leaf) => (leaf.list === null || leaf.list === under ? [leaf] : []));
  const readable = [...known.filter(({ item }) => item !== 'none'), ...file.leaves.flatMap(itemsOf)];
  const names = readable.map(({ name }) => name);
  const isText = readable.some(
    ({ name, schemaPath }) => name === under && schemaPath.at(-1)!.element.type === 'BYTE_ARRAY',
  );
  const isGroup = !!under && !isText && names.some((name) => name.startsWith(`${under}.`));
  const rows = tableRows(reading, isGroup);
  const leaves = rows.columns.map((column) => {
    const name = isGroup ? nameFrom(under, column.name.slice(under.length + 1)) : column.name;
    const [place, other] = placesOf(name, names);
    if (other !== undefined) throw new UnreadableFileError(`it has two columns named "${name}": rename one`);
    if (place !== undefined || column.isOptional) return readable[place ?? -1] ?? null;
    const numbered = file.leaves[columnNumberOf(name) ?? -1];
    if (numbered?.list === null) return numbered;
    if (reading.entry) throw listError(file, name, column) ?? new MissingColumnError({ ...column, name }, names);
    throw new UnreadableFileError(`it is a Parquet file that no entry of the mapping matches: ${RUN_INIT}`);
  });
  return { rows, leaves };
}

/** For a name that the file has, but with many values in each row. */
function listError({ leaves }: ParquetFile, name: string, { key }: Column): UnreadableFileError | null {
  const isNamed = (leaf: Leaf): boolean => placesOf(name, [leaf.name, leaf.list!]).length > 0;
  const leaf = leaves.find(
    (one) => one.list !== null && (isNamed(one) || (one.item === 'none' && name.startsWith(`${one.name}.`))),
  );
  if (!leaf) return null;
  const advice =
    leaf.item === 'none'
      ? 'Lists within lists are not read: write a row for each position'
      : leaf.name === leaf.list
        ? `Name one item, as in "${leaf.list}.0", or write a row for each position`
        : `If its items are the records, set "under" to "${leaf.list}"`;
  return new UnreadableFileError(`its column "${name}", which the mapping gives as ${key}, holds lists. ${advice}`);
}
