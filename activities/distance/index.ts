// How far one vehicle drove in one period: cleaning its track, measuring it, and explaining the result.
// Pure: no I/O, no SQL.
export { DOUBTS, type Doubt } from './doubts';
export { stretchesOf, sumMetres, type Stretch } from './explaining/stretches';
export { traceShift } from './explaining/trace-shift';
export { HOP_KINDS, HOP_REASONS, type HopKind } from './hop-kind';
export { measureShift, METHOD_VERSION } from './measuring/measure-shift';
export { mergeBreaks, type Measurement, type Metres, type Rival, type Shift } from './track';
