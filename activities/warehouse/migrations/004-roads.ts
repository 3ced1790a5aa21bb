import type { Session } from '../warehouse';
import { addColumns, createTable } from './schema-steps';

export async function addRoads({ db, engine }: Session): Promise<void> {
  const { id, text, double } = await engine.columnTypes(db);
  const figure = `${double} null`;
  await addColumns(db, 'vehicle_period_distances', {
    road_distance_m: figure,
    sparse_distance_m: figure,
    road_matched_share: figure,
  });
  await addColumns(db, 'period_distances', {
    average_road_distance_m: figure,
    total_road_distance_m: figure,
    total_sparse_distance_m: figure,
    likely_shortfall_m: figure,
    road_matched_share: figure,
    road_key: 'varchar(32) null',
  });
  await createTable(db, 'fm_road_routes', (table) => {
    table.bigIncrements('id');
    const types = { organization_id: id, period_id: id, vehicle_key: 'integer', route_key: 'varchar(32)' };
    for (const [column, type] of Object.entries({ ...types, legs: text }))
      table.specificType(column, `${type} not null`);
    table.specificType('in_use', 'integer not null default 0');
    table.unique(Object.keys(types), { indexName: 'fm_road_routes_unique' });
  });
}
