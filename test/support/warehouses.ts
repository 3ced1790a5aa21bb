import { readStale } from '../../activities/measuring/measure-periods';
import { fromSqlDate } from '../../activities/warehouse/sql-time';
import { aggregate, loadLake, openLake, openWarehouse } from '../../index';
import { afterTest } from './after-test';
import { newDatabaseUrl } from './servers/shared-servers';

const PUBLIC_TABLES = [
  'period_distances',
  'vehicle_period_distances',
  'vehicle_label_distances',
  'vehicles',
  'vehicle_locations',
  'operating_periods',
  'vehicle_breaks',
  'source_files',
  'failed_files',
  'rejected_events',
];

/** An empty warehouse that is closed when the test ends. */
export async function newWarehouse(engine) {
  const url = await newDatabaseUrl(engine);
  return Object.assign(await connect(url), { url });
}

export async function connect(url) {
  const warehouse = await openWarehouse(url);
  afterTest(() => warehouse.close());
  return warehouse;
}

/** Loads and aggregates in this process, with no Temporal. */
export async function ingestDirectly(warehouse, folder, options) {
  const lake = await openLake(folder);
  return { ...(await loadLake(warehouse, lake, options)), ...(await aggregate(warehouse)) };
}

/** A stale period of any size, as `cutPeriod` gives a large one. */
export async function asCut(warehouse, period) {
  const [{ marks, definition }] = await readStale(warehouse, period.organizationId, [period.periodId]);
  return { ...period, marks, span: definition.span };
}

export async function using(url, work) {
  const warehouse = await openWarehouse(url);
  try {
    return await work(warehouse);
  } finally {
    await warehouse.close();
  }
}

/** The URL of a new warehouse that holds this lake. */
export async function loadedUrl(folder, engine = 'sqlite') {
  const url = await newDatabaseUrl(engine);
  await using(url, (warehouse) => ingestDirectly(warehouse, folder));
  return url;
}

/**
 * Every row and column of the public tables, sorted, and in one spelling whatever the engine. `measured_at` and
 * `distance_changes` are left out, since they depend on when files were loaded.
 */
export async function publicTables(warehouse, { except = [] } = {}) {
  if (typeof warehouse === 'string') return using(warehouse, (open) => publicTables(open, { except }));
  const tables = {};
  for (const name of PUBLIC_TABLES.filter((table) => !except.includes(table))) {
    const rows = (await warehouse.db(name).select()).map((row) => JSON.stringify(row, spellTime));
    tables[name] = rows.sort().map((row) => JSON.parse(row));
  }
  return tables;
}

/** The public tables after one clean run over this lake. */
export async function cleanTables(folder, options) {
  return publicTables(await loadedUrl(folder), options);
}

function spellTime(key, value) {
  if (key === 'measured_at') return undefined;
  if (key === 'service_date' && value) return fromSqlDate(this[key]);
  const isTime = typeof value === 'string' && /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?$/.test(value);
  return isTime ? new Date(`${value.replace(' ', 'T')}Z`).toISOString() : value;
}
