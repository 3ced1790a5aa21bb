// The job as plain functions, for programs that want no Temporal.
// index.ts at the top chooses what the package exports.
export { loadEvent } from './load-event';
export { loadFile, loadLake, type LoadOptions } from './load-lake';
export { prepareLoad } from './prepare-load';
export { readStatement, readTotals, type Statement, type Totals, type TotalsOptions } from './read-totals';
export { aggregate, openWarehouse, readDistances, readVehicleDistances, type Distances } from './use-warehouse';
export { walkLake, type RangeOptions, withMapping } from './walk-lake';
