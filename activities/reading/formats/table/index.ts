// What CSV files and the sheets of a workbook share: titles, a heading or none, and the rows beneath.
export { commonest, guessTable, type Cells, type Guess } from './guess-table';
export { countNearNames, goesByNames, Layout, likeliestHeading, missingColumn, roundedId } from './layout';
export { sampleTable } from './sample-table';
export { FIX_WEIGHT, hasCoordinates, isTelling, shapeOf, weightOf, type Shape } from './shapes';
