import * as L from 'leaflet';
import type { FitBoundsOptions, LatLngBounds, Map } from 'leaflet';
import { DOUBTS } from '../../../activities/distance';
import type { Clock } from '../shared/clock';
import { counted, length, whole, withUnit } from '../shared/figures';
import { TILE_ORIGIN, type MappedPeriod, type ReportIndex } from '../shared/report-data';
import { byId, element, fact, goTo, periodOption, shortened } from './dom';
import { byName } from './paged-table';
import { readTracks, readVehicleRows, type VehicleRow, type VehicleTrack } from './read-blocks';
import { boundsOf, fleetLayer, fleetStyle, vehicleLayer, type Part } from './track-layers';

export interface MapSection {
  /** Draws the period with the most vehicles. */
  start(): Promise<void>;
  /** Turns to this period, if its tracks are in the file. */
  follow(period: number): Promise<void>;
  /** The action that takes the reader to this vehicle's track in this period, or with null in any, if there is one. */
  wayTo(vehicle: number, period: number | null): (() => void) | undefined;
}

export function showMap(index: ReportIndex, clock: Clock): MapSection {
  const map = createMap(index);
  const frame = framer(map);
  const sharp = L.svg();
  const periodChoice = byId<HTMLSelectElement>('map-period');
  const vehicleChoice = byId<HTMLSelectElement>('map-vehicle');
  const mappedOf = (period: number): MappedPeriod | undefined => index.mapped.find((one) => one.period === period);
  let shown: { mapped: MappedPeriod; tracks: VehicleTrack[]; rows: VehicleRow[]; fleet: L.FeatureGroup } | undefined;
  let chosenLayer: L.Layer | undefined;

  async function showPeriod(mapped: MappedPeriod, vehicle?: number): Promise<void> {
    periodChoice.value = String(mapped.period);
    if (shown?.mapped !== mapped) {
      const [tracks, rows] = await Promise.all([readTracks(index, mapped), readVehicleRows(index, mapped.period)]);
      if (periodChoice.value !== String(mapped.period)) return;
      shown?.fleet.remove();
      shown = { mapped, tracks, rows, fleet: fleetLayer(tracks, showVehicle).addTo(map) };
      vehicleChoice.replaceChildren(new Option('All vehicles', ''));
      for (const track of tracks.sort((a, b) => byName(a.id, b.id)))
        vehicleChoice.add(new Option(shortened(track.id, 60), String(track.vehicle)));
    }
    showVehicle(vehicle);
  }

  function showVehicle(vehicle?: number): void {
    const { mapped, tracks, rows, fleet } = shown!;
    const track = tracks.find((one) => one.vehicle === vehicle);
    vehicleChoice.value = track ? String(vehicle) : '';
    showTrackFacts(index, mapped, track && { track, row: rows.find((row) => row.vehicle === vehicle)! });
    frame(boundsOf(track ? [track] : tracks));
    fleet.setStyle(fleetStyle(tracks.length, track !== undefined));
    chosenLayer?.remove();
    chosenLayer = track && vehicleLayer(track, clock, index.units, sharp).addTo(map);
  }

  const chosenVehicle = (): number | undefined => (vehicleChoice.value ? Number(vehicleChoice.value) : undefined);
  periodChoice.append(...index.mapped.map(({ period }) => periodOption(index, clock, period)));
  periodChoice.onchange = () => showPeriod(mappedOf(Number(periodChoice.value))!, chosenVehicle());
  vehicleChoice.onchange = () => showVehicle(chosenVehicle());

  return {
    start: () =>
      showPeriod(index.mapped.reduce((best, one) => (one.vehicles.length >= best.vehicles.length ? one : best))),
    async follow(period) {
      const mapped = mappedOf(period);
      if (mapped) await showPeriod(mapped, chosenVehicle());
    },
    wayTo(vehicle, period) {
      const holders = index.mapped.filter(
        (one) => (period ?? one.period) === one.period && one.vehicles.includes(vehicle),
      );
      if (holders.length === 0) return undefined;
      return () => {
        goTo(vehicleChoice);
        void showPeriod(holders.find((one) => one === shown?.mapped) ?? holders.at(-1)!, vehicle);
      };
    },
  };
}

const MAX_ZOOM = 19;
const CREDIT = '© <a href="https://www.openstreetmap.org/copyright" rel="noreferrer">OpenStreetMap</a> contributors';

/** An empty map with a scale, and a street map that waits for its switch. */
function createMap({ units, hasRoads }: ReportIndex): L.Map {
  const map = L.map(byId('map-view'), {
    renderer: L.canvas({ tolerance: 4 }),
    maxZoom: MAX_ZOOM,
    zoomSnap: 0.25,
    scrollWheelZoom: false,
  }).setView([0, 0], 1);
  map.attributionControl.setPrefix(false);
  // The lines along the roads come from OpenStreetMap too, with or without its tiles.
  if (hasRoads) map.attributionControl.addAttribution(CREDIT);
  L.control.scale({ metric: units === 'km', imperial: units === 'mi', maxWidth: 140 }).addTo(map);
  // The wheel scrolls the page until the reader has turned to the map.
  map.on('focus', () => map.scrollWheelZoom.enable()).on('blur', () => map.scrollWheelZoom.disable());

  const failure = byId('tiles-failed');
  const tiles = L.tileLayer(`${TILE_ORIGIN}/{z}/{x}/{y}.png`, { maxZoom: MAX_ZOOM, attribution: CREDIT });
  tiles.on('tileerror', () => (failure.hidden = false)).on('tileload remove', () => (failure.hidden = true));
  const wanted = byId<HTMLInputElement>('map-tiles');
  wanted.onchange = () => (wanted.checked ? tiles.addTo(map) : tiles.remove());
  return map;
}

const FIT: FitBoundsOptions = { padding: [24, 24], maxZoom: 17, animate: false };

/** Returns the function that brings bounds into view. They stay in view on paper, which is narrower than the screen. */
function framer(map: Map): (bounds: LatLngBounds) => void {
  let framed: LatLngBounds | undefined;
  let isAllInView = false;
  addEventListener('beforeprint', () => (isAllInView = framed !== undefined && map.getBounds().contains(framed)));
  matchMedia('print').addEventListener('change', () => {
    map.invalidateSize({ animate: false });
    // A reader who has zoomed in gets that place and scale instead.
    if (isAllInView) map.fitBounds(framed!, FIT);
  });
  return (bounds) => {
    if (bounds.isValid()) map.fitBounds((framed = bounds), FIT);
  };
}

/** The map's key, with the chosen vehicle's stored figures, and a note on what the map leaves out. */
function showTrackFacts(
  index: ReportIndex,
  { period, vehicles, toleranceM }: MappedPeriod,
  chosen?: { track: VehicleTrack; row: VehicleRow },
): void {
  const key = (part: Part | 'unseen', name: string, metres: number | null): HTMLElement =>
    fact(element('span', { className: `key key-${part}` }, name), withUnit(metres, index.units));
  const facts = chosen && [
    key('counted', 'Counted', chosen.row.distanceM),
    ...(chosen.row.roadM === null ? [] : [key('road', 'Along the roads', chosen.row.roadM)]),
    key('bridged', chosen.row.roadM === null ? 'Of that, bridged' : 'Counted as bridged', chosen.row.bridgedM),
    key('noise', 'Removed as noise', chosen.row.noiseM),
    index.includesBreaks
      ? key('break', 'On breaks', chosen.row.breakM)
      : key('unseen', 'On breaks, not drawn', chosen.row.breakM),
  ];
  byId('map-facts').replaceChildren(...(facts ?? []));

  const all = index.periods[period]!.vehiclePeriods;
  const some = vehicles.length < all ? `Only ${whole(vehicles.length)} of the period's ` : '';
  const subject = !chosen
    ? `${some}${counted(all, 'vehicle')}. Choose one to see what was counted, removed and bridged.`
    : chosen.track.lines.length > 0
      ? 'Point at a line or a ring for its times and length.'
      : 'This vehicle has no two fixes to draw a line between.';
  const doubt = chosen?.row.doubt;
  byId('map-note').replaceChildren(
    ...(doubt ? [element('span', { className: 'caution' }, `This distance is doubtful. ${DOUBTS[doubt]} `)] : []),
    `${subject} Lines are simplified to within about ${length(toleranceM, index.units)}.`,
  );
}
