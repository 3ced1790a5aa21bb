// The job as plain functions, for programs that want no Temporal.
// The package exports these as they are.
export { loadEvent } from './load-event';
export { loadFile, loadLake, type LoadOptions } from './load-lake';
export { aggregate, openWarehouse, readDistances, readVehicleDistances, type Distances } from './use-warehouse';
export { walkLake, type RangeOptions } from './walk-lake';
