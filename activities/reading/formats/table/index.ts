// What CSV files and the sheets of a workbook share: titles, a heading or none, and the rows beneath.
export { GUESSED_ROWS, guessTable, holdsFixes, type Cells, type Guess } from './guess-table';
export { countNearNames, goesByNames, Layout, likeliestHeading, missingColumn, STRAY_ROW } from './layout';
export { sampleTable } from './sample-table';
export { FIX_WEIGHT, isTelling, shapeOf, weightOf, type Shape } from './shapes';
export { isNullText, isRoundedId, isTotal, roundedId } from './spreadsheet-habits';
