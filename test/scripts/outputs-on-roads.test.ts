import assert from 'node:assert/strict';
import { foldChanges } from '../../activities/warehouse/aggregating';
import { loadLake, openLake } from '../../index';
import { assertMetres } from '../support/assert-expected';
import { ingestArgs, run } from '../support/command';
import { drive, lifecycle, period, writeLake } from '../support/lakes';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { BLOCK_M, driveThrough, positionOf, staircase, writeStreetGrid } from '../support/street-grid';
import { connect } from '../support/warehouses';
import { km, linesIn, useBrowser, writeReport } from './report-support';

const ROAD_M = 10 * 2 * BLOCK_M;
const sum = (parts, key) => parts.reduce((total, part) => total + part[key], 0);
/** Whether a line passes this junction of the grid, where no fix lies. */
const passes = (lines, spot) => {
  const { lat, lng } = positionOf(spot);
  return lines.some(({ points }) => points.some((point) => Math.hypot(point[0] - lat, point[1] - lng) < 3e-5));
};

describe('the road figure', () => {
  const open = useBrowser();
  let lake;
  let url;
  before(async function () {
    this.timeout(900_000);
    const offTheMap = drive('far', 0, 4, { lng: 14.4 });
    lake = writeLake({
      '2019/06/01/12/a.txt': [
        period('p', 0, 20),
        period('idle', 30, 40),
        ...driveThrough('v', staircase(10)),
        ...offTheMap,
      ],
    });
    url = await newDatabaseUrl('sqlite');
    const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address };
    await run(ingestArgs(lake, url, '--roads', writeStreetGrid()), { env });
  });
  const read = (args) => run([...args.split(' '), '--database', url]);

  it('is accounted for by explain, metre for metre', async () => {
    const { road, totals, stretches } = (await read('explain --period p --vehicle v --json')).json;
    assertMetres(road.distance_m, ROAD_M, 'road distance', 0.02 * ROAD_M);
    assertMetres(totals.distance_m + sum(stretches, 'road_added_m'), road.distance_m, 'the sum');
    const { stdout } = await read('explain --period p --vehicle v');
    assert.match(stdout, /Roads add m.*Along the roads +[\d,.]+ +road_distance_m.*100%\swas\smatched/s);
    assert.deepEqual(
      stdout.split('\n').filter((line) => line.length > 80),
      [],
    );
    assert.match(
      (await read('explain --period p --vehicle far')).stdout,
      /\s0%\swas\smatched.*keeps\sits\sstraight\slines/s,
    );
  });

  it('is in every export, and the tracks add up to it', async () => {
    const vehicles = (await read('export vehicles --format json')).json;
    const [p] = (await read('export periods --format json')).json;
    assertMetres(p.average_road_distance_m, sum(vehicles, 'road_distance_m') / 2, 'average');
    const tracks = (await read('export tracks --format json')).json;
    const features = (await read('export tracks')).json.features.map((feature) => feature.properties);
    for (const { vehicle_id, road_distance_m } of vehicles) {
      for (const parts of [tracks, features])
        assertMetres(
          sum(
            parts.filter((part) => part.vehicle_id === vehicle_id),
            'road_distance_m',
          ),
          road_distance_m,
          vehicle_id,
        );
    }
  });

  it("is in the report, whose map draws the roads taken with OpenStreetMap's credit", async () => {
    const [far, v] = (await read('export vehicles --format json')).json;
    const report = await writeReport(url);
    assert.deepEqual(
      linesIn(report).map(({ kind }) => kind),
      ['counted', 'road'],
    );
    assert.ok(passes(linesIn(report), [4, 3]));

    const page = await open(report);
    const average = km((far.road_distance_m + v.road_distance_m) / 2);
    assert.equal(await page.textOf('#road-average'), average);
    assert.equal(
      (await page.rowsOf('#period-table'))[0][2].match(/^[\d.]+/)[0],
      km(far.road_distance_m + v.road_distance_m),
    );
    assert.equal(
      (await page.rowsOf('#vehicle-table')).find(([id]) => id === 'far')[2],
      `${km(far.road_distance_m)}no road matched`,
    );
    assert.deepEqual((await page.rowsOf('#vehicle-table'))[0].slice(0, 3), [
      'v',
      km(v.distance_m),
      km(v.road_distance_m),
    ]);
    await page.selectOption('#map-vehicle', { label: 'v' });
    await page.painted();
    assert.equal(await page.locator('#map-view .line-road').count(), 1);
    assert.match(await page.textOf('#map-view'), /© OpenStreetMap contributors/);
    page.assertQuiet();
  });

  it('says of a silence that was matched to roads that it was @long', async () => {
    const stairs = staircase(12);
    const events = [...driveThrough('v', stairs.slice(0, 5)), ...driveThrough('v', stairs.slice(7), { from: 12 })];
    const silent = await newDatabaseUrl('sqlite');
    const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address };
    const folder = writeLake({ '2019/06/01/12/a.txt': [period('p', 0, 30), ...events] });
    await run(ingestArgs(folder, silent, '--roads', writeStreetGrid()), { env });
    const page = await open(await writeReport(silent));
    await page.selectOption('#map-vehicle', { label: 'v' });
    await page.locator('#map-view .line-road-bridged').dispatchEvent('mouseover');
    const tooltip = await page.textOf('.leaflet-tooltip');
    assert.match(tooltip, /A silence, matched to roads.*more along the roads/);
    assert.doesNotMatch(tooltip, /straight line/);
  });

  it('does not give away a break that was loaded after the roads were found', async () => {
    const late = [lifecycle('break_begin', 'v', 3, 'b'), lifecycle('break_end', 'v', 6, 'b')];
    const warehouse = await connect(url);
    await loadLake(warehouse, await openLake(writeLake({ '2019/06/01/12/late.txt': late }, lake)));
    await foldChanges(warehouse);
    const lines = linesIn(await writeReport(url));
    assert.deepEqual([passes(lines, [2, 1]), passes(lines, [5, 4]), passes(lines, [8, 7])], [true, false, true]);
    const { stdout } = await read('explain --period p --vehicle v');
    assert.match(stdout.replace(/\s+/g, ' '), /km along the roads, and is stale/);
    assert.doesNotMatch(stdout, /Roads add/);
  });
});
