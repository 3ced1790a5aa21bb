// Fixes in typed columns, as they go from the readers through the database to measuring. Pure: no I/O, no SQL.
export {
  columnsOf,
  FIX_COLUMNS,
  MEASURED_KEYS,
  WINNING_KEYS,
  type FixColumn,
  type FixKey,
  type MeasuredKey,
} from './columns';
export { fromOdometer, toOdometer } from './columns';
export { concatFixes, FixList, fixesOfRows, orderBy, pickFixes, sliceFixes, winnersFirst, type Fixes } from './fixes';
export { VehicleList, type VehicleName } from './vehicle-list';
