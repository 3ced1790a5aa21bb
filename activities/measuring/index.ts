// Measures stale periods, small ones together and a large one in pieces: reads their shifts, has them cleaned and matched,
// and stores the figures.
export { measurePeriod, measureSmallPeriods } from './measure-periods';
export { cutPeriod, joinPieces, stagePiece } from './period-pieces';
export { SURVEY_SECTIONS } from './survey-sections';
