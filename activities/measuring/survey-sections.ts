import { findSharedInstants, surveySection, type SectionFigures, type SharedInstants, type Shift } from '../distance';
import { planRoutes, sparseDistanceM, type Route } from '../roads';
import { reportedSpans } from '../statements';
import type { Task } from '../threads';
import type { Span } from '../time';

/** All that a section's fixes say, in little memory. */
export interface SurveyedSection extends SectionFigures {
  firstFixMs: number;
  lastFixMs: number;
  reported: Span[];
  sparseM: number;
  sharedInstants?: SharedInstants;
  /** What to ask the road engine. */
  routes: Route[];
}

interface Sections {
  shifts: Shift[];
  withRoads: boolean;
}

/** The arithmetic of measuring. */
export const SURVEY_SECTIONS: Task<Sections, SurveyedSection[]> = { name: 'surveySections', run: surveySections };

function surveySections({ shifts, withRoads }: Sections): SurveyedSection[] {
  return shifts.map((shift) => {
    const { measurement, labels, stakedM, hasFixOutsideBreaks, ways } = surveySection(shift);
    const { atMs } = shift.track;
    const sparseM = sparseDistanceM(ways);
    return {
      measurement,
      labels,
      stakedM,
      hasFixOutsideBreaks,
      firstFixMs: atMs[0]!,
      lastFixMs: atMs[atMs.length - 1]!,
      reported: reportedSpans(atMs, shift.period),
      sparseM: Math.min(sparseM, measurement.distanceM),
      sharedInstants: shift.track.beatenFixes && findSharedInstants(shift.track),
      routes: withRoads && sparseM > 0 ? planRoutes(ways) : [],
    };
  });
}
