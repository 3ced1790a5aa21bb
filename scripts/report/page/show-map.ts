import * as L from 'leaflet';
import type { FitBoundsOptions, LatLngBounds, Map } from 'leaflet';
import { DOUBTS } from '../../../activities/distance';
import type { Clock } from '../shared/clock';
import { roadMark } from '../shared/columns';
import { counted, length, whole, withUnit } from '../shared/figures';
import { BLOCK_IDS, TILE_ORIGIN, type MappedPeriod, type ReportIndex } from '../shared/report-data';
import { shortened } from '../shared/shortened';
import type { Choice, Chooser, Painter } from './choice';
import { byId, element, fact } from './dom';
import { periodOffer } from './labels';
import { byName } from './paged-table';
import { readTracks, readVehicleRows, type VehicleRow, type VehicleTrack } from './read-blocks';
import { boundsOf, fleetLayer, fleetStyle, vehicleLayer, type Part } from './track-layers';

/** From this many steps of zoom on, what was removed leaves the counted way too small to be read. */
const FAR_ZOOM_STEPS = 1;

interface Shown {
  period: number;
  mapped?: MappedPeriod;
  tracks: VehicleTrack[];
  rows: VehicleRow[];
  fleet: L.FeatureGroup;
}

/** The map always shows the chosen period, and nothing where the file has no tracks of that. */
export function showMap(index: ReportIndex, clock: Clock, chooser: Chooser): Painter {
  const map = createMap(index);
  const frame = framer(map);
  const sharp = L.svg();
  const periodChoice = byId<HTMLSelectElement>('map-period');
  const vehicleChoice = byId<HTMLSelectElement>('map-vehicle');
  const closeUp = byId<HTMLInputElement>('map-close');
  const mappedPeriods = index.mapped.map(({ period }) => period);
  const offerPeriod = periodOffer(periodChoice, index, clock, mappedPeriods);
  let shown: Shown | undefined;
  let chosenLayer: L.Layer | undefined;

  async function readPeriod(period: number): Promise<Shown> {
    const mapped = index.mapped.find((one) => one.period === period);
    const tracks = mapped ? await readTracks(index, mapped) : [];
    const rows = await readVehicleRows(index, BLOCK_IDS.vehicles(period));
    return { period, mapped, tracks, rows, fleet: fleetLayer(tracks, (vehicle) => chooser.choose({ vehicle })) };
  }

  function showVehicle({ tracks, rows, fleet }: Shown, vehicle: Choice['vehicle']): void {
    const track = tracks.find((one) => one.vehicle === vehicle);
    const row = rows.find((one) => one.vehicle === vehicle);
    const offered = [...tracks, ...(row && !track ? [row] : [])].sort((a, b) => byName(a.id, b.id));
    const labels = shortened(
      offered.map((one) => one.id),
      60,
    );
    vehicleChoice.replaceChildren(new Option('All vehicles', ''));
    offered.forEach((one, at) => vehicleChoice.add(new Option(labels[at], String(one.vehicle))));
    vehicleChoice.value = row ? String(vehicle) : '';
    showTrackFacts(index, shown!, row, track);

    const counted = boundsOf(track ? [track] : tracks);
    const all = track ? boundsOf([track], true) : counted;
    const zoomOf = (bounds: LatLngBounds): number => map.getBoundsZoom(bounds);
    closeUp.parentElement!.hidden = !all.isValid() || zoomOf(counted) - zoomOf(all) < FAR_ZOOM_STEPS;
    closeUp.checked = false;
    closeUp.onchange = () => frame(closeUp.checked ? counted : all);
    frame(all);
    fleet.setStyle(fleetStyle(tracks.length, row !== undefined));
    chosenLayer?.remove();
    chosenLayer = track && vehicleLayer(track, clock, index.units, sharp).addTo(map);
  }

  periodChoice.onchange = () => chooser.choose({ period: Number(periodChoice.value) });
  vehicleChoice.onchange = () =>
    chooser.choose({ vehicle: vehicleChoice.value ? Number(vehicleChoice.value) : undefined });

  return async ({ period, vehicle }, before) => {
    if (period === before?.period && vehicle === before?.vehicle) return;
    offerPeriod(period!);
    if (!shown || shown.period !== period) {
      const next = await readPeriod(period!);
      shown?.fleet.remove();
      shown = next;
      shown.fleet.addTo(map);
    }
    showVehicle(shown, vehicle);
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
function showTrackFacts(index: ReportIndex, { period, mapped }: Shown, row?: VehicleRow, track?: VehicleTrack): void {
  const key = (part: Part | 'unseen', name: string, metres: number | null): HTMLElement =>
    fact(element('span', { className: `key key-${part}` }, name), withUnit(metres, index.units));
  const facts = row && [
    key('counted', 'Counted', row.distanceM),
    ...(row.roadM === null ? [] : [key('road', 'Along the roads', row.roadM)]),
    key('bridged', row.roadM === null ? 'Of that, bridged' : 'Counted as bridged', row.bridgedM),
    key('noise', 'Removed as noise', row.noiseM),
    index.includesBreaks ? key('break', 'On breaks', row.breakM) : key('unseen', 'On breaks, not drawn', row.breakM),
  ];
  if (row && roadMark(row))
    facts![1]!.lastElementChild!.append(element('small', { className: 'caution' }, roadMark(row)));
  byId('map-facts').replaceChildren(...(facts ?? []));

  const { vehiclePeriods: all, pruned } = index.periods[period]!;
  const missing = byId('map-missing');
  missing.hidden = row ? track !== undefined : mapped !== undefined;
  missing.textContent = pruned
    ? 'This period has no tracks, because its positions were pruned.'
    : `The file has no ${row ? 'track of this vehicle in' : 'tracks of'} this period. A report with --period has more room.`;

  const some = mapped && mapped.vehicles.length < all ? `Only ${whole(mapped.vehicles.length)} of the period's ` : '';
  const subject = !track
    ? `${some}${counted(all, 'vehicle')}. Choose one to see what was counted, removed and bridged.`
    : track.lines.length > 0
      ? 'Point at a line or a ring for its times and length.'
      : 'This vehicle has no two fixes to draw a line between.';
  byId('map-note').replaceChildren(
    row?.doubt ? element('span', { className: 'caution' }, `This distance is doubtful. ${DOUBTS[row.doubt]} `) : '',
    missing.hidden ? `${subject} Lines are simplified to within about ${length(mapped!.toleranceM, index.units)}.` : '',
  );
}
