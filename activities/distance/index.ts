// How far one vehicle drove in one period: cleaning its track, measuring it, and explaining the result.
// Pure: no I/O, no SQL.
export type { Way } from './cleaning/run';
export { DOUBTS, type Doubt } from './doubts';
export { doubtPlacesOf, type DoubtPlace } from './explaining/doubt-places';
export { stretchesOf, sumMetres, type Stretch } from './explaining/stretches';
export { traceShift, type Hop } from './explaining/trace-shift';
export { geodesicM } from './geodesic';
export { HOP_KINDS, HOP_REASONS, KIND, type HopKind } from './hop-kind';
export { doesHopCount } from './measuring/judge-hops';
export { joinSections, type SectionFigures } from './measuring/join-sections';
export { measureShift, METHOD_VERSION, surveySection, surveyShift } from './measuring/measure-shift';
export {
  condenseBeatenFixes,
  findSharedInstants,
  notableSharedInstants,
  type SharedInstants,
} from './measuring/shared-instants';
export { cutTrack, MOST_SECTION_FIXES, sectionsOf } from './sections';
export { fixesBefore, joinTracks, sliceTrack } from './slice-track';
export {
  mergeBreaks,
  type LabelDistance,
  type Measurement,
  type Metres,
  type BeatenFix,
  type Shift,
  type Track,
} from './track';
