import { fixesBefore, KIND, sectionsOf, surveySection, traceShift, type Shift } from '../../../activities/distance';
import type { TrackLeg } from '../../../activities/warehouse/queries';
import { STEPS_PER_DEGREE, type Line, type LineKind } from '../shared/report-data';

interface LineOptions {
  includeBreaks: boolean;
  /** Longitudes are moved by whole turns to lie near this one, so that a fleet on the antimeridian stays together. */
  nearLng: number;
  tolerancesM: number[];
}

/** Hops that are drawn as one line: from fix to fix, unless it has `points` of its own. */
interface Part {
  kind: LineKind;
  firstFix: number;
  lastFix: number;
  rawM: number;
  countedM: number;
  points?: Point[];
  roadAddedM?: number;
}

/** A shift as lines, once for each tolerance. This is the only way by which a position gets into the file. */
export function linesOf(
  shift: Shift,
  legs: TrackLeg[],
  { includeBreaks, nearLng, tolerancesM }: LineOptions,
): Line[][] {
  const { atMs, lat, lng } = shift.track;
  const pointAt = (fix: number): Point => [lat[fix]!, lng[fix]!];
  const second = (fix: number): number => Math.floor((atMs[fix]! - shift.period.startMs) / 1000);
  const lines = tolerancesM.map((): Line[] => []);
  for (const { kind, firstFix, lastFix, rawM, countedM, roadAddedM, ...part } of partsOf(shift, legs)) {
    // Both hops of a fix inside a break are of this kind, so leaving them out leaves out all such fixes.
    if (kind === 'break' && !includeBreaks) continue;
    const way = part.points ?? Array.from({ length: lastFix - firstFix + 1 }, (_, n) => pointAt(firstFix + n));
    const points = way.map(([lat, lng]): Point => [lat, lng + 360 * Math.round((nearLng - lng) / 360)]);
    const [startS, seconds] = [second(firstFix), second(lastFix) - second(firstFix)];
    tolerancesM.forEach((toleranceM, level) => {
      const path = pathOf(simplify(points, toleranceM));
      const line: Line = [kind, startS, seconds, Math.round(rawM), Math.round(countedM), path];
      if (roadAddedM !== undefined) line[6] = Math.round(roadAddedM);
      lines[level]!.push(line);
    });
  }
  return lines;
}

/** The road takes the place of the straight lines that it covers. Noise on the way is still shown, and so is a silence. */
function partsOf(shift: Shift, legs: TrackLeg[]): Part[] {
  const hops = [...traceShift(shift)];
  const isCovered = new Uint8Array(hops.length);
  const onRoads: Part[] = [];
  for (const { firstFix, lastFix, addedM, line } of legs) {
    isCovered.fill(1, firstFix, lastFix);
    const own = hops.slice(firstFix, lastFix);
    const part = extend(onRoads, own.some((hop) => hop.kind === 'gap') ? 'roadGap' : 'road', firstFix, lastFix);
    part.roadAddedM = (part.roadAddedM ?? 0) + addedM;
    for (const point of line) (part.points ??= []).push(point);
    for (const hop of own) addMetres(part, hop);
  }
  const straight: Part[] = [];
  for (const hop of hops) {
    const { kind, from } = hop;
    if (kind === 'deregistered' || (isCovered[from] && (kind === 'counted' || kind === 'gap'))) continue;
    addMetres(extend(straight, kind, from, from + 1), hop);
  }
  const isBareSpike = (hop: number): boolean => hops[hop]!.kind === 'spike' && !isCovered[hop];
  const kept = hops.some(({ from }) => isBareSpike(from)) ? keptParts(shift, isBareSpike) : [];
  return [...straight, ...kept, ...onRoads];
}

/** The vehicle's own way past false fixes. Where every other fix is false, nothing else would show what was counted. */
function keptParts(shift: Shift, isBareSpike: (hop: number) => boolean): Part[] {
  const fixAt = (atMs: number): number => fixesBefore(shift.track, atMs);
  const ways = sectionsOf(shift).flatMap((section) => surveySection(section).ways);
  const parts: Part[] = [];
  for (const { run, fix, kind, lengthM, drivenM } of ways) {
    const pointAt = (n: number): Point => [run.lat[fix[n]!]!, run.lng[fix[n]!]!];
    for (let leg = 0; leg < kind.length; leg++) {
      const [firstFix, lastFix] = [fixAt(run.atMs[fix[leg]!]!), fixAt(run.atMs[fix[leg + 1]!]!)];
      if (kind[leg] === KIND.step || drivenM[leg] === 0 || !isBareSpike(firstFix)) continue;
      const part = extend(parts, 'kept', firstFix, lastFix);
      (part.points ??= [pointAt(leg)]).push(pointAt(leg + 1));
      addMetres(part, { rawM: lengthM[leg]!, countedM: Math.min(drivenM[leg]!, lengthM[leg]!) });
    }
  }
  return parts;
}

/** The last part, if these hops go on from it in the same kind; else a new one. */
function extend(parts: Part[], kind: LineKind, firstFix: number, lastFix: number): Part {
  const last = parts.at(-1);
  if (last?.kind === kind && last.lastFix === firstFix) last.lastFix = lastFix;
  else parts.push({ kind, firstFix, lastFix, rawM: 0, countedM: 0 });
  return parts.at(-1)!;
}

function addMetres(part: Part, { rawM, countedM }: Pick<Part, 'rawM' | 'countedM'>): void {
  part.rawM += rawM;
  part.countedM += countedM;
}

function pathOf(points: Point[]): number[] {
  const steps = points.flat().map((degrees) => Math.round(degrees * STEPS_PER_DEGREE));
  return steps.map((step, at) => step - (at < 2 ? 0 : steps[at - 2]!));
}

export type Point = [lat: number, lng: number];

const METRES_PER_DEGREE = 111_700;
/** A line is first cut into pieces of this many points, since the worst case grows with the square of their number. */
const LONGEST_PIECE = 1000;

/** Douglas and Peucker's method: the points of a line that passes within `toleranceM` of all the others. */
export function simplify(points: Point[], toleranceM: number): Point[] {
  const last = points.length - 1;
  const kept = new Uint8Array(points.length);
  const pieces: Array<[first: number, last: number]> = [];
  for (let at = 0; at < last; at += LONGEST_PIECE) pieces.push([at, Math.min(last, at + LONGEST_PIECE)]);
  for (let piece = pieces.pop(); piece; piece = pieces.pop()) {
    const [from, to] = piece;
    kept[from] = kept[to] = 1;
    const corner = furthestBetween(points, from, to, toleranceM / METRES_PER_DEGREE);
    if (corner !== undefined) pieces.push([from, corner], [corner, to]);
  }
  return points.filter((_, at) => kept[at]);
}

/** Measured to the segment and not to its endless line, so that the turn of a there-and-back trip stays. */
function furthestBetween(points: Point[], from: number, to: number, leastDegrees: number): number | undefined {
  const [lat, lng] = points[from]!;
  const shrink = Math.cos((lat * Math.PI) / 180);
  const endX = (points[to]![1] - lng) * shrink;
  const endY = points[to]![0] - lat;
  let furthest: number | undefined;
  let mostSquared = leastDegrees ** 2;
  for (let at = from + 1; at < to; at++) {
    const x = (points[at]![1] - lng) * shrink;
    const y = points[at]![0] - lat;
    const along = Math.max(0, Math.min(1, (x * endX + y * endY) / (endX ** 2 + endY ** 2) || 0));
    const squared = (x - along * endX) ** 2 + (y - along * endY) ** 2;
    if (squared > mostSquared) [furthest, mostSquared] = [at, squared];
  }
  return furthest;
}
