import * as L from 'leaflet';
import { TILE_ORIGIN } from '../shared/tiles';
import { byId } from './dom';

const MAX_ZOOM = 19;
const CREDIT = '© <a href="https://www.openstreetmap.org/copyright" rel="noreferrer">OpenStreetMap</a> contributors';

/** An empty map with a scale, and a street map that waits for its switch. */
export function createMap(): L.Map {
  const map = L.map(byId('map-view'), {
    renderer: L.canvas({ tolerance: 4 }),
    maxZoom: MAX_ZOOM,
    zoomSnap: 0.25,
    scrollWheelZoom: false,
  }).setView([0, 0], 1);
  map.attributionControl.setPrefix(false);
  L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);
  // The wheel scrolls the page until the reader has turned to the map.
  map.on('focus', () => map.scrollWheelZoom.enable()).on('blur', () => map.scrollWheelZoom.disable());

  const failure = byId('tiles-failed');
  const tiles = L.tileLayer(`${TILE_ORIGIN}/{z}/{x}/{y}.png`, { maxZoom: MAX_ZOOM, attribution: CREDIT });
  tiles.on('tileerror', () => (failure.hidden = false)).on('tileload remove', () => (failure.hidden = true));
  const wanted = byId<HTMLInputElement>('map-tiles');
  wanted.onchange = () => (wanted.checked ? tiles.addTo(map) : tiles.remove());
  return map;
}
