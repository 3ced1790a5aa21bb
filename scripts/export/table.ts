export type Cell = string | number | Date | null;

/** Rows that are read as they are written out. `pages` may be called more than once, and gives the same each time. */
export interface Table {
  name: string;
  columns: string[];
  pages(): AsyncIterable<Cell[][]> | Iterable<Cell[][]>;
}

/** A table of these fields, in columns that have their names in snake case. */
export function tableOf<Field extends string>(
  name: string,
  fields: readonly Field[],
  read: () => AsyncIterable<Array<Record<Field, Cell>>> | Iterable<Array<Record<Field, Cell>>>,
): Table {
  return {
    name,
    columns: fields.map(snakeCase),
    async *pages() {
      for await (const page of read()) yield page.map((row) => fields.map((field) => row[field]));
    },
  };
}

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}
