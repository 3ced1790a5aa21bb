import * as L from 'leaflet';
import type { Clock } from '../shared/clock';
import type { MappedPeriod, ReportIndex } from '../shared/report-data';
import { createMap } from './create-map';
import { byId, goTo, shortened } from './dom';
import { framer } from './framer';
import { periodOption } from './period-option';
import { readTracks, type VehicleTrack } from './read-blocks';
import { readVehicleRows, type VehicleRow } from './read-vehicle-rows';
import { showTrackFacts } from './show-track-facts';
import { byName } from './sort-rows';
import { boundsOf, fleetLayer, fleetStyle, vehicleLayer } from './track-layers';

export interface MapSection {
  /** Draws the period with the most vehicles. */
  start(): Promise<void>;
  /** Turns to this period, if its tracks are in the file. */
  follow(period: number): Promise<void>;
  /** The action that takes the reader to this vehicle's track in this period, or with null in any, if there is one. */
  wayTo(vehicle: number, period: number | null): (() => void) | undefined;
}

export function showMap(index: ReportIndex, clock: Clock): MapSection {
  const map = createMap();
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
    chosenLayer = track && vehicleLayer(track, clock, sharp).addTo(map);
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
