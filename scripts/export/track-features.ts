import { stretchesOf, sumMetres, type Stretch } from '../../activities/distance';
import { snakeCase } from '../../activities/figures';
import { chunks } from '../../activities/warehouse';
import { chosenShifts, type ChosenShift, type Selection } from './chosen-shifts';

/** A longer stretch is given as several features, since a reader must hold each one whole. */
const MOST_HOPS_IN_A_FEATURE = 100_000;

/** A GeoJSON feature for each stretch. A vehicle with no stretch to draw is a point, so that it is not lost. */
export async function* trackFeatures(selection: Selection): AsyncGenerator<object[]> {
  for await (const chosen of chosenShifts(selection)) {
    const stretches = stretchesOf(chosen.shift, MOST_HOPS_IN_A_FEATURE).filter(
      ({ kind }) => selection.includeBreaks || kind !== 'break',
    );
    const drawn: Drawn[] = stretches.length > 0 ? stretches : [firstShownFix(chosen)];
    const isLong = chosen.shift.track.atMs.length > MOST_HOPS_IN_A_FEATURE;
    for (const some of chunks(drawn, isLong ? 1 : drawn.length)) yield some.map((one) => featureOf(chosen, one));
  }
}

type Drawn = Omit<Stretch, 'kind'> & { kind: Stretch['kind'] | null };

function firstShownFix({ shift, shown: [fix = 0] }: ChosenShift): Drawn {
  const atMs = shift.track.atMs[fix]!;
  return { kind: null, firstFix: fix, lastFix: fix, startMs: atMs, finishMs: atMs, lengthM: 0, ...sumMetres([]) };
}

function featureOf({ ids, shift: { track }, doubt, roadAddedM }: ChosenShift, stretch: Drawn): object {
  const { kind, firstFix, lastFix, startMs, finishMs, ...metres } = stretch;
  const line: Position[] = [];
  for (let fix = firstFix; fix <= lastFix; fix++) line.push([track.lng[fix]!, track.lat[fix]!]);
  const roadDistanceM = roadAddedM && metres.distanceM + roadAddedM(firstFix, lastFix);
  const properties = {
    ...ids,
    kind,
    start: new Date(startMs),
    finish: new Date(finishMs),
    ...metres,
    doubt,
    roadDistanceM,
  };
  return {
    type: 'Feature',
    properties: Object.fromEntries(Object.entries(properties).map(([key, value]) => [snakeCase(key), value])),
    geometry: geometryOf(line),
  };
}

function geometryOf(line: Position[]): object {
  const parts = cutAtAntimeridian(line);
  if (parts.length === 0) return { type: 'Point', coordinates: line[0] };
  return parts.length === 1
    ? { type: 'LineString', coordinates: parts[0] }
    : { type: 'MultiLineString', coordinates: parts };
}

export type Position = [lng: number, lat: number];

/** A line in parts of which none crosses the antimeridian (RFC 7946, section 3.1.9). Each hop takes the short way. */
export function cutAtAntimeridian(line: Position[]): Position[][] {
  const parts: Position[][] = [[]];
  for (const [lng, lat] of line) {
    const part = parts.at(-1)!;
    const [lastLng, lastLat] = part.at(-1) ?? [lng, lat];
    const edge = Math.sign(lastLng) * 180;
    if (Math.abs(lng - lastLng) <= 180) part.push([lng, lat]);
    // 180 and -180 are one meridian, so a position on it stays on the side that the line comes from.
    else if (lng === -edge) part.push([edge, lat]);
    else {
      const edgeLat = lastLat + ((lat - lastLat) * (edge - lastLng)) / (lng + 2 * edge - lastLng);
      if (lastLng !== edge) part.push([edge, edgeLat]);
      parts.push([
        [-edge, edgeLat],
        [lng, lat],
      ]);
    }
  }
  return parts.filter((part) => part.length > 1);
}
