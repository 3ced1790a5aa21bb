import { connectWarehouse } from '../warehouse/connect-warehouse';
import { parseDatabaseUrl } from '../warehouse/database-url';
import type { Warehouse } from '../warehouse/warehouse';

/** Connects to `mysql://`, `postgres://` or `sqlite:PATH`, and creates or upgrades the tables unless `readOnly`. */
export async function openWarehouse(
  url: string,
  { readOnly = false }: { readOnly?: boolean } = {},
): Promise<Warehouse> {
  return connectWarehouse(parseDatabaseUrl(url), readOnly ? 'read' : 'write');
}
