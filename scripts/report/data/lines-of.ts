import { stretchesOf, type Shift } from '../../../activities/distance';
import { STEPS_PER_DEGREE, type Line } from '../shared/report-data';
import { simplify, type Point } from './simplify';

export interface LineOptions {
  includeBreaks: boolean;
  /** Longitudes are moved by whole turns to lie near this one, so that a fleet on the antimeridian stays together. */
  nearLng: number;
  tolerancesM: number[];
}

/**
 * A shift's stretches as lines, once for each tolerance. This is the only way by which a position gets into the file.
 * Both hops of a fix inside a break are of the kind `break`, so leaving those stretches out leaves out all such fixes.
 */
export function linesOf(shift: Shift, { includeBreaks, nearLng, tolerancesM }: LineOptions): Line[][] {
  const { lat, lng } = shift.track;
  const pointAt = (fix: number): Point => [lat[fix]!, lng[fix]! + 360 * Math.round((nearLng - lng[fix]!) / 360)];
  const second = (timeMs: number): number => Math.floor((timeMs - shift.period.startMs) / 1000);
  const lines = tolerancesM.map((): Line[] => []);
  for (const { kind, firstFix, lastFix, startMs, finishMs, lengthM, distanceM } of stretchesOf(shift)) {
    if (kind === 'deregistered' || (kind === 'break' && !includeBreaks)) continue;
    const points = Array.from({ length: lastFix - firstFix + 1 }, (_, n) => pointAt(firstFix + n));
    const [startS, seconds] = [second(startMs), second(finishMs) - second(startMs)];
    tolerancesM.forEach((toleranceM, level) => {
      const path = pathOf(simplify(points, toleranceM));
      lines[level]!.push([kind, startS, seconds, Math.round(lengthM), Math.round(distanceM), path]);
    });
  }
  return lines;
}

function pathOf(points: Point[]): number[] {
  const steps = points.flat().map((degrees) => Math.round(degrees * STEPS_PER_DEGREE));
  return steps.map((step, at) => step - (at < 2 ? 0 : steps[at - 2]!));
}
