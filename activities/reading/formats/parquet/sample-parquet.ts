import { isUtf8 } from 'node:buffer';
import { UnreadableFileError } from '../../../errors';
import type { JsonObject } from '../../events/values';
import { findUnder } from '../find-under';
import type { Sample } from '../format';
import { readColumn } from './column-reader';
import { cellOf, hexOf, isWallTime } from './convert-values';
import { itemsOf, NAMED_ITEMS, nameWithin, type Leaf } from './leaves';
import type { ParquetFile } from './parquet-file';

const MAX_SAMPLED_COLUMNS = 200;
/** How many rows, and items of each list, show whether a list holds the records. */
const JUDGED = 50;
/** In place of a list that is too long or too deep for its items to have names. */
const A_LIST = '[a list]';
// eslint-disable-next-line no-control-regex
const CONTROL_CHARACTER = /[\0-\x08\x0e-\x1f]/;

/** The first cells of a column. In a list, each is an array. */
interface SampledColumn {
  leaf: Leaf;
  cells: unknown[];
}

export async function sampleParquet(file: ParquetFile, maxRecords: number): Promise<Sample> {
  const columns: SampledColumn[] = [];
  // One column at a time, so that a wide table does not have a page of each in memory.
  for (const leaf of file.leaves.slice(0, MAX_SAMPLED_COLUMNS)) {
    columns.push({ leaf, cells: leaf.item === 'none' ? [] : await firstCells(file, leaf, maxRecords) });
  }
  const under = listOfRecords(columns);
  const rows = Math.max(0, ...columns.map(({ cells }) => cells.length));
  const inner = columns.filter(({ leaf }) => under !== null && leaf.list === under && leaf.item === 'all');
  const named = columns.flatMap((column) => (inner.includes(column) ? [] : plainColumnsOf(column, rows)));
  const nameOf = (name: string): string => (under === null ? name : nameWithin(under, name));
  const [outerNames, innerNames] = [named.map(([name]) => nameOf(name)), inner.map(({ leaf }) => nameOf(leaf.name))];

  const records: JsonObject[] = [];
  for (let row = 0; row < rows && records.length < maxRecords; row++) {
    const lists = inner.map(({ cells }) => (cells[row] ?? []) as unknown[]);
    const items = under === null ? 1 : Math.max(...lists.map(({ length }) => length));
    for (let item = 0; item < items && records.length < maxRecords; item++) {
      const record: JsonObject = {};
      lists.forEach((list, n) => (record[innerNames[n]!] = list[item]));
      named.forEach(([, cells], n) => row < cells.length && (record[outerNames[n]!] = cells[row]));
      records.push(record);
    }
  }
  const headings = [...new Set([...innerNames, ...outerNames])];
  return { headings, ...(under !== null && { under }), records, notUtf8: false };
}

async function firstCells(file: ParquetFile, leaf: Leaf, maxRows: number): Promise<unknown[]> {
  const { element } = leaf.schemaPath.at(-1)!;
  const isWall = isWallTime(element);
  const isDeclaredText = element.converted_type === 'UTF8' || element.logical_type?.type === 'STRING';
  function show(bytes: Buffer): string {
    const text = bytes.toString();
    return CONTROL_CHARACTER.test(text) || !(isDeclaredText || isUtf8(bytes)) ? hexOf(bytes) : text;
  }
  const cells: unknown[] = [];
  let items = 0;
  try {
    for await (const page of readColumn(file, leaf, show)) {
      for (const value of page) {
        if (Array.isArray(value)) items += value.length;
        cells.push(Array.isArray(value) ? value.map((item) => cellOf(item, isWall)) : cellOf(value, isWall));
        if (cells.length === maxRows || items > NAMED_ITEMS * maxRows) return cells;
      }
    }
  } catch (error) {
    // A column that cannot be read matters only if the mapping names it.
    if (!(error instanceof UnreadableFileError)) throw error;
  }
  return cells;
}

/** The list of structs that holds the records, if the rows are not the records themselves. */
function listOfRecords(columns: SampledColumn[]): string | null {
  const inLists = columns.filter(({ leaf }) => leaf.item === 'all' && leaf.name !== leaf.list);
  if (inLists.length === 0) return null;
  const rows: JsonObject[] = [];
  for (const { leaf, cells } of [...columns.filter(({ leaf }) => leaf.list === null), ...inLists]) {
    for (const [n, cell] of cells.slice(0, JUDGED).entries()) {
      const row = (rows[n] ??= {});
      if (leaf.list === null) row[leaf.name] = String(cell);
      else {
        const items = (row[leaf.list] ??= []) as JsonObject[];
        const name = nameWithin(leaf.list, leaf.name);
        (cell as unknown[]).slice(0, JUDGED).forEach((value, item) => ((items[item] ??= {})[name] = String(value)));
      }
    }
  }
  const under = findUnder(rows).join('.');
  return inLists.some(({ leaf }) => leaf.list === under) ? under : null;
}

/** The first items of a long list would pass for all that a row has, so such a list only shows that it is there. */
function plainColumnsOf({ leaf, cells }: SampledColumn, rows: number): [name: string, cells: unknown[]][] {
  if (leaf.item === null) return [[leaf.name, cells]];
  const lists = cells as unknown[][];
  if (leaf.item === 'none') return [[leaf.name, Array<string>(rows).fill(A_LIST)]];
  if (lists.some(({ length }) => length > NAMED_ITEMS)) return [[leaf.list!, Array<string>(rows).fill(A_LIST)]];
  return itemsOf(leaf).map(({ name }, item) => [name, lists.map((list) => list[item] ?? null)]);
}
