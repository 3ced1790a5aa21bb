import * as L from 'leaflet';
import type { PathOptions } from 'leaflet';
import { HOP_REASONS } from '../../../activities/distance';
import type { Units } from '../../cli/units';
import type { Clock } from '../shared/clock';
import { length } from '../shared/figures';
import type { LineKind } from '../shared/report-data';
import { element, PALETTE } from './dom';
import type { TrackLine, VehicleTrack } from './read-blocks';

/** A faint line for each vehicle, so that the streets driven most come out darkest. */
export function fleetLayer(tracks: VehicleTrack[], choose: (vehicle: number) => void): L.FeatureGroup {
  const lines = tracks.map(({ vehicle, id, lines }) =>
    L.polyline(drivenLines(lines), { weight: 1.5 })
      // Leaflet would read a string as HTML.
      .bindTooltip(() => element('bdi', {}, id), { sticky: true })
      .on('click', () => choose(vehicle)),
  );
  return L.featureGroup(lines);
}

export function fleetStyle(vehicles: number, inBackground: boolean): L.PathOptions {
  const opacity = Math.max(0.15, Math.min(0.7, 4 / Math.sqrt(vehicles)));
  return inBackground ? { color: PALETTE.onBreak, opacity: opacity * 0.6 } : { color: PALETTE.counted, opacity };
}

/** One vehicle's stretches, each in the style of what became of it. */
export function vehicleLayer(
  { lines }: VehicleTrack,
  clock: Clock,
  units: Units,
  renderer: L.Renderer,
): L.FeatureGroup {
  const group = L.featureGroup();
  const add = (shape: L.Path, line: TrackLine): void => {
    // A tooltip would make each of hundreds of shapes a stop for the Tab key.
    shape.on('add', () => shape.getElement()?.setAttribute('tabindex', '-1'));
    shape.bindTooltip(() => describe(line, clock, units), { sticky: true }).addTo(group);
  };
  const linesOf = (part: Part): TrackLine[] => lines.filter(({ kind }) => LINE_KINDS[kind].part === part);
  const optionsOf = (part: Part): L.PathOptions => ({ ...PART_STYLES[part], renderer, className: `line-${part}` });
  for (const part of Object.keys(PART_STYLES) as Part[]) {
    for (const line of linesOf(part)) add(L.polyline(line.points, optionsOf(part)), line);
  }
  // Most noise is too short to be seen on a map of a town.
  for (const line of linesOf('noise'))
    add(L.circleMarker(line.points[0]!, { ...optionsOf('noise'), radius: 4, fillColor: '#fff' }), line);
  return group;
}

/** A spike or a jump may reach another continent. They count `withRemoved`, or where there is nothing else. */
export function boundsOf(tracks: VehicleTrack[], withRemoved = false): L.LatLngBounds {
  const lines = tracks.flatMap((track) => track.lines);
  const driven = withRemoved ? [] : drivenLines(lines);
  return L.latLngBounds((driven.length > 0 ? driven : lines.map((line) => line.points)).flat());
}

function drivenLines(lines: TrackLine[]): L.LatLngTuple[][] {
  return lines.filter(({ kind }) => kind !== 'spike' && kind !== 'step').map((line) => line.points);
}

const REASONS: Record<LineKind, string> = {
  ...HOP_REASONS,
  road: 'The likeliest roads from fix to fix.',
  roadGap: 'The vehicle was silent for long. The figure along the roads follows the likeliest ones across the silence.',
  kept: 'The way between the fixes that are believed.',
};

function describe(
  { kind, startMs, finishMs, rawM, countedM, roadAddedM }: TrackLine,
  clock: Clock,
  units: Units,
): HTMLElement {
  const rows = [
    element('strong', {}, LINE_KINDS[kind].name),
    `${clock.second(startMs)} – ${clock.second(finishMs)}`,
    `${length(rawM, units)} recorded, ${length(countedM, units)} counted`,
    ...(roadAddedM === undefined ? [] : [`${length(roadAddedM, units)} more along the roads`]),
    element('small', {}, REASONS[kind]),
  ];
  return element('div', {}, ...rows.map((row) => element('div', {}, row)));
}

export type Part = 'counted' | 'road' | 'kept' | 'bridged' | 'road-bridged' | 'noise' | 'break';

const LINE_KINDS: Record<LineKind, { part: Part; name: string }> = {
  counted: { part: 'counted', name: 'Counted' },
  road: { part: 'road', name: 'Along the roads' },
  kept: { part: 'kept', name: 'Counted, past false fixes' },
  gap: { part: 'bridged', name: 'Bridged over a silence' },
  roadGap: { part: 'road-bridged', name: 'A silence, matched to roads' },
  spike: { part: 'noise', name: 'Noise: a spike' },
  step: { part: 'noise', name: 'Noise: a jump' },
  drift: { part: 'noise', name: 'Noise: drift at a stand' },
  jitter: { part: 'noise', name: 'Noise: zigzag' },
  break: { part: 'break', name: 'On a break' },
};

/** In the order of drawing. No part relies on its colour: roads are thick, silences and breaks have dashes of their own, and noise is ringed. */
const PART_STYLES: Record<Part, PathOptions> = {
  counted: { color: PALETTE.counted, weight: 3 },
  kept: { color: PALETTE.counted, weight: 3 },
  road: { color: PALETTE.road, weight: 5 },
  break: { color: PALETTE.muted, weight: 4, dashArray: '0 8' },
  bridged: { color: PALETTE.ink, weight: 3, dashArray: '8 6', lineCap: 'butt' },
  'road-bridged': { color: PALETTE.road, weight: 5, dashArray: '8 6', lineCap: 'butt' },
  noise: { color: PALETTE.noise, weight: 2 },
};
