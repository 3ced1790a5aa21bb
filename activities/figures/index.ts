// The figures that are measured for a vehicle in a period, declared once, and the names and types that follow from them.
// Pure, and needs nothing from Node: the report's page imports it too.
export { notableEstimateM } from './estimate';
export { FIGURES, PLAIN_FIGURES, type Figure, type PlainFigure, type VehicleFigures } from './figures';
export {
  PERIOD_FIGURES,
  periodKey,
  totalOf,
  type PeriodAverages,
  type PeriodFigures,
  type PeriodShares,
} from './period-figures';
export { snakeCase, type InColumns } from './snake-case';
