// The columns of a Parquet file, under the names that a mapping gives them.
import type { SchemaTree } from 'hyparquet';

/** How many items of a list have a name of their own, as in `coordinates.0`. */
export const NAMED_ITEMS = 3;

/** A column of plain values. */
export interface Leaf {
  /** As the mapping names it. */
  name: string;
  /** Its place in each row group. */
  index: number;
  /** From the root of the schema. */
  schemaPath: SchemaTree[];
  /** The name of the outermost list that it is in. */
  list: string | null;
  /** For a column in a list, which of each row's items is meant. Those of lists within lists are not read. */
  item: number | 'all' | 'none' | null;
}

export function leavesOf(root: SchemaTree): Leaf[] {
  const pathsFrom = (path: SchemaTree[]): SchemaTree[][] => {
    const { children } = path.at(-1)!;
    return children.length === 0 ? [path] : children.flatMap((child) => pathsFrom([...path, child]));
  };
  const paths = root.children.flatMap((child) => pathsFrom([root, child]));
  return paths.map((schemaPath, index): Leaf => {
    const names = schemaPath.slice(1).map(({ element }) => element.name);
    const lists = schemaPath.slice(1).flatMap(({ element }, n) => (element.repetition_type === 'REPEATED' ? [n] : []));
    if (lists.length === 0) return { name: names.join('.'), index, schemaPath, list: null, item: null };
    // A list is spelled name.list.element in the schema, and name in a mapping.
    const at = lists[0]!;
    const isWrapped = schemaPath[at]!.element.converted_type === 'LIST';
    const list = names.slice(0, isWrapped ? at : at + 1).join('.');
    const spelled = (steps: string[]): string => [list, ...steps].join('.');
    const after = names.slice(isWrapped && schemaPath[at + 1]!.children.length === 1 ? at + 2 : at + 1);
    if (lists.length === 1) return { name: spelled(after), index, schemaPath, list, item: 'all' };
    return { name: spelled(after.slice(0, Math.max(0, lists[1]! - at - 2))), index, schemaPath, list, item: 'none' };
  });
}

/** The first items of a column in a list, each as a column of its own. */
export function itemsOf(leaf: Leaf): Leaf[] {
  return Array.from({ length: leaf.item === 'all' ? NAMED_ITEMS : 0 }, (_, item) => {
    return { ...leaf, name: `${leaf.list}.${item}${leaf.name.slice(leaf.list!.length)}`, item };
  });
}

/** The column that a name within `under` stands for. Each `../` takes a step off `under`. */
export function nameFrom(under: string, name: string): string {
  const ups = /^(?:\.\.\/)*/.exec(name)![0].length / 3;
  const steps = under.split('.');
  return ups > steps.length ? name : [...steps.slice(0, steps.length - ups), name.slice(3 * ups)].join('.');
}

/** The other way round. */
export function nameWithin(under: string, name: string): string {
  const [outer, steps] = [under.split('.'), name.split('.')];
  let shared = 0;
  while (shared < outer.length && shared < steps.length - 1 && outer[shared] === steps[shared]) shared++;
  return '../'.repeat(outer.length - shared) + steps.slice(shared).join('.');
}
