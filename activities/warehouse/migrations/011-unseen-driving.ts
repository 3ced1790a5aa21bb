import type { Session } from '../warehouse';
import { addColumns, addIndex } from './schema-steps';

/** A column that may be null is added without rewriting a row, and takes no room in the fixes that lack it. */
export async function addUnseenDriving({ db, engine }: Session): Promise<void> {
  const figure = `${(await engine.columnTypes(db)).double} null`;
  await addColumns(db, 'fm_fixes', { odometer: 'bigint null' });
  await addColumns(db, 'fm_batches', { has_odometer: 'smallint null' });
  await addIndex(db, 'fm_batches', 'fm_batches_by_odometer', ['has_odometer']);
  await addColumns(db, 'vehicle_period_distances', { estimated_distance_m: figure, odometer_distance_m: figure });
  await addColumns(db, 'vehicle_label_distances', { estimated_distance_m: figure });
  await addColumns(db, 'period_distances', {
    average_estimated_distance_m: figure,
    total_estimated_distance_m: figure,
    total_odometer_distance_m: figure,
    covered_seconds: figure,
  });
}
