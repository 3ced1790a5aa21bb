import { createWarehouse } from '../../activities/warehouse/connect-warehouse';
import { parseDatabaseUrl } from '../../activities/warehouse/database-url';
import { publicTables } from '../support/warehouses';

/** The tables as they are, with no upgrade. */
export async function tablesAsStored(url) {
  const warehouse = await createWarehouse(parseDatabaseUrl(url), 'read');
  return publicTables(warehouse, { except: ['vehicle_label_distances'] }).finally(() => warehouse.close());
}

/** The rows of `tables`, cut down to the columns that `older` has. */
export const inColumnsOf = (older, tables) =>
  Object.fromEntries(
    Object.entries(older).map(([name, [first = {}]]) => [
      name,
      tables[name].map((row) => Object.fromEntries(Object.keys(first).map((column) => [column, row[column]]))),
    ]),
  );
