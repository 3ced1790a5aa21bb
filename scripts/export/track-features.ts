import { stretchesOf, sumMetres, type Stretch } from '../../activities/distance/explaining/stretches';
import { chosenShifts, type ChosenShift } from './chosen-shifts';
import { cutAtAntimeridian, type Position } from './cut-at-antimeridian';
import type { Selection } from './selection';
import { snakeCase } from './table';

/** A GeoJSON feature for each stretch. A vehicle with no stretch to draw is a point, so that it is not lost. */
export async function* trackFeatures(selection: Selection): AsyncGenerator<object[]> {
  for await (const chosen of chosenShifts(selection)) {
    const stretches = stretchesOf(chosen.shift).filter(({ kind }) => selection.includeBreaks || kind !== 'break');
    yield (stretches.length > 0 ? stretches : [firstShownFix(chosen)]).map((stretch) => featureOf(chosen, stretch));
  }
}

type Drawn = Omit<Stretch, 'kind'> & { kind: Stretch['kind'] | null };

function firstShownFix({ shift, shown: [fix = 0] }: ChosenShift): Drawn {
  const atMs = shift.track.atMs[fix]!;
  return { kind: null, firstFix: fix, lastFix: fix, startMs: atMs, finishMs: atMs, lengthM: 0, ...sumMetres([]) };
}

function featureOf({ ids, shift: { track }, doubt }: ChosenShift, stretch: Drawn): object {
  const { kind, firstFix, lastFix, startMs, finishMs, ...metres } = stretch;
  const line: Position[] = [];
  for (let fix = firstFix; fix <= lastFix; fix++) line.push([track.lng[fix]!, track.lat[fix]!]);
  const properties = { ...ids, kind, start: new Date(startMs), finish: new Date(finishMs), ...metres, doubt };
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
