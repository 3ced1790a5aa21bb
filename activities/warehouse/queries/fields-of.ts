import { snakeCase } from '../../figures';

/** Turns whole rows into these fields, in this order. A column that an older warehouse lacks is null. */
export function fieldsOf<Fields>(keys: Array<keyof Fields & string>): (row: Record<string, unknown>) => Fields {
  const columns = keys.map((key) => [key, snakeCase(key)] as const);
  return (row) => {
    const fields: Record<string, unknown> = {};
    for (const [key, column] of columns) fields[key] = row[column] ?? null;
    return fields as Fields;
  };
}
