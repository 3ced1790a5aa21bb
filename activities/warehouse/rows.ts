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
  const groups = new Map<string, Value[]>(rows.map((row) => [row.organization_id, []]));
  for (const row of rows) groups.get(row.organization_id)!.push(valueOf(row));
  return groups;
}
