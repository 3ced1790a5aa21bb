// Measures a stale period, whole or in pieces: reads its shifts, has them cleaned and matched, and stores the figures.
export { measurePeriod } from './measure-period';
export { cutPeriod, joinPieces, stagePiece } from './period-pieces';
