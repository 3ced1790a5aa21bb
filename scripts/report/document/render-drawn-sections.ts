import { TILE_ORIGIN, type ReportIndex } from '../shared/report-data';
import { html, type Markup } from './html';
import { renderOmissions } from './render-table';

const TREND = html`<section id="trend" class="drawn">
  <h2>Trend</h2>
  <p class="quiet" id="trend-note"></p>
  <div class="chart"><canvas id="trend-chart" role="img"></canvas></div>
</section>`;

const VEHICLES = html`<div class="heading">
    <div>
      <h2>Vehicles</h2>
      <p class="quiet" id="vehicles-note" role="status"></p>
    </div>
    <div class="controls">
      <label
        >Period
        <select id="vehicles-period"></select
      ></label>
    </div>
  </div>
  <div class="spread">
    <div class="chart"><canvas id="spread-chart" role="img"></canvas></div>
    <dl id="spread-facts"></dl>
  </div>
  <label class="search">Search <input type="search" id="vehicle-search" placeholder="Vehicle id" /></label>
  <div id="vehicle-table"></div>`;

const MAP = html`<div class="heading">
    <h2>Map</h2>
    <div class="controls">
      <label
        >Period
        <select id="map-period"></select
      ></label>
      <label
        >Vehicle
        <select id="map-vehicle"></select
      ></label>
    </div>
  </div>
  <div id="map-view" role="application" aria-label="Map of the tracks. The arrow keys pan; plus and minus zoom."></div>
  <dl id="map-facts" aria-live="polite"></dl>
  <p class="quiet small" id="map-note"></p>
  <label class="switch">
    <input type="checkbox" id="map-tiles" autocomplete="off" />
    <span>Show a street map. It comes from ${new URL(TILE_ORIGIN).host}, which learns the area that you view.</span>
  </label>
  <p class="omission" id="tiles-failed" role="status" hidden>
    The street map could not be loaded. The tracks do not need it.
  </p>`;

/** The frames that the page's script fills. */
export function renderDrawnSections(index: ReportIndex, omissions: Record<'vehicles' | 'map', string[]>): Markup {
  const hasVehicles = index.hasAllVehicles || index.listed.length > 0;
  return html`<p class="omission" id="no-script">
      For the charts, the vehicles and the map, save this file and open it in a browser. It needs no network.
    </p>
    ${index.periods.length > 1 && TREND}
    <section id="vehicles" class="drawn">
      ${hasVehicles ? VEHICLES : html`<h2>Vehicles</h2>`} ${renderOmissions(omissions.vehicles)}
    </section>
    <section id="map" class="drawn">
      ${index.mapped.length > 0 ? MAP : html`<h2>Map</h2>`} ${renderOmissions(omissions.map)}
    </section>`;
}
