import type { Knex } from 'knex';
import { schemaHas, type Session } from '../warehouse';

/** Columns to select by their aliases. Each is null in a warehouse that is older than the feature. */
export function columnsSince(
  session: Session,
  feature: Parameters<typeof schemaHas>[1],
  columns: Record<string, string>,
): Record<string, string | Knex.Raw> {
  if (schemaHas(session, feature)) return columns;
  return Object.fromEntries(Object.keys(columns).map((alias) => [alias, session.db.raw('null')]));
}
