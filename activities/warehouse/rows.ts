import type { Knex } from 'knex';

/** Leaves the query as it is, so that its rows can be read too. */
export async function countRows(query: Knex.QueryBuilder): Promise<number> {
  return (await query.clone().count({ count: '*' }).first<{ count: number }>()).count;
}

/** Organizations and their values keep the order of the rows. */
export function byOrganization<Row extends { organization_id: string }, Value>(
  rows: Row[],
  valueOf: (row: Row) => Value,
): Map<string, Value[]> {
  return groupBy(rows, 'organization_id', valueOf);
}

/** By one column. The groups and their values keep the order of the rows. */
export function groupBy<Row, Column extends keyof Row, Value>(
  rows: Row[],
  column: Column,
  valueOf: (row: Row) => Value,
): Map<Row[Column], Value[]> {
  const groups = new Map<Row[Column], Value[]>(rows.map((row) => [row[column], []]));
  for (const row of rows) groups.get(row[column])!.push(valueOf(row));
  return groups;
}
