import type { Omissions } from '../omissions';
import { TILE_ORIGIN, type ReportIndex } from '../shared/report-data';
import { html, type Markup } from './html';
import { renderOmissions, renderSearch } from './render-table';

const TREND = html`<section id="trend" class="drawn">
  <div class="heading">
    <div>
      <h2>Trend</h2>
      <p class="quiet" id="trend-note"></p>
    </div>
    <label hidden
      >Show
      <select id="trend-measure"></select
    ></label>
  </div>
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

const DOUBTS = html`<div class="heading">
    <div>
      <h2>Doubtful distances</h2>
      <p class="quiet">Each may be more than 5% off, and is in the totals.</p>
    </div>
    ${renderSearch('doubt-search', 'Vehicle, cause or date')}
  </div>
  <div id="doubt-table"></div>`;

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
  <p class="omission" id="map-missing" role="status" hidden></p>
  <dl id="map-facts" aria-live="polite"></dl>
  <p class="quiet small" id="map-note"></p>
  <label class="switch" hidden>
    <input type="checkbox" id="map-close" autocomplete="off" />
    <span>Zoom in on the counted way. Some of what was removed lies far from it.</span>
  </label>
  <label class="switch">
    <input type="checkbox" id="map-tiles" autocomplete="off" />
    <span>Show a street map. It comes from ${new URL(TILE_ORIGIN).host}, which learns the area that you view.</span>
  </label>
  <p class="omission" id="tiles-failed" role="status" hidden>
    The street map could not be loaded. The tracks do not need it.
  </p>`;

/** The frames that the page's script fills. */
export function renderDrawnSections(index: ReportIndex, omissions: Omissions): Markup {
  const hasVehicles = index.totalled.length > 0 || index.listed.length > 0;
  return html`<p class="omission" id="no-script">
      For the charts, the vehicles and the map, save this file and open it in a browser. It needs no network.
    </p>
    ${TREND}
    <section id="vehicles" class="drawn">
      ${hasVehicles ? VEHICLES : html`<h2>Vehicles</h2>`} ${renderOmissions(omissions.vehicles)}
    </section>
    ${
      (index.doubts > 0 || omissions.doubts.length > 0) &&
      html`<section id="doubts" class="drawn">${DOUBTS} ${renderOmissions(omissions.doubts)}</section>`
    }
    <section id="map" class="drawn">
      ${index.mapped.length > 0 ? MAP : html`<h2>Map</h2>`} ${renderOmissions(omissions.map)}
    </section>`;
}
