import assert from 'node:assert/strict';
import { join } from 'node:path';
import { drive, repeat, shiftOf } from '../activities/distance/synthetic';
import { run } from '../support/command';
import { minute, writeLake } from '../support/lakes';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { temporalClient } from '../support/workflows';

const STREETS = repeat(48, (n) => [{ seconds: 150, mps: n % 6 < 3 ? 8 : 12, corner: n % 2 ? 80 : -80 }]);

/** Two hours with a fix a minute, and an odometer in miles. */
function rowsOf(van, { reads = 1, isSeen = (s) => s >= 0 } = {}) {
  const { lat, lng } = shiftOf(drive(STREETS, 60)).track;
  const drivenM = (s) => STREETS.reduce((sum, { mps }, n) => sum + mps * Math.min(150, Math.max(0, s - 150 * n)), 0);
  return lat.flatMap((_, n) => {
    const miles = reads ? (9000 + (reads * drivenM(60 * n)) / 1609.344).toFixed(2) : '';
    return isSeen(60 * n) ? `${van},${minute(n)},${lat[n].toFixed(6)},${lng[n].toFixed(6)},${miles}\n` : [];
  });
}

describe('driving that the tracker did not see', () => {
  it('is estimated, doubted and explained, from init to the statement', async () => {
    const vans = [
      rowsOf('sound'),
      rowsOf('spare'),
      rowsOf('silent', { reads: 0, isSeen: (s) => s <= 1800 || s >= 3600 }),
      rowsOf('high', { reads: 1.3 }),
    ];
    const lake = writeLake({ 'export.csv': `Van,Time,Lat,Lng,Mileage\n${vans.flat().join('')}` });
    const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address, DATABASE_URL: await newDatabaseUrl('sqlite') };
    const options = { env: { ...env, FLEETMETER_SOURCE: join(lake, 'export.csv') }, cwd: tempFolder('cwd') };
    const command = (...args) => run(args, options);
    assert.match(
      (await command('init', '--timezone', 'UTC')).stdout,
      /odometer\s+is\s+"Mileage",\s+odometer_unit\s+is\s+"mi"/,
    );

    const { json } = await command('start-workflow', '--json');
    const [day] = json.periods;
    assert.ok(Math.abs(day.total_estimated_distance_m - day.total_distance_m - day.likely_shortfall_m) < 1e-6);
    const estimateKm = (day.average_estimated_distance_m / 1000).toFixed(3);
    const { summary } = await (await temporalClient()).workflow.getHandle(json.workflow_id).result();
    assert.ok(summary.includes(`an estimated ${estimateKm} km`), summary);
    const { stdout, stderr } = await command('start-workflow');
    assert.ok(stdout.includes(`Estimate, with the corners that sparse fixes cut: ${estimateKm} km`), stdout);
    assert.match(stderr, /odometer_disagrees.*93\.6\s+km\s+by\s+the\s+odometer.*silent_driving.*own\s+winding/s);

    const rows = (await command('totals', '--by', 'vehicle', '--format', 'json')).json;
    assert.deepEqual(
      rows.map((row) => [
        row.vehicle_id,
        row.doubtful_vehicle_periods,
        row.odometer_distance_m && Math.round(row.odometer_distance_m / 100),
      ]),
      [
        ['high', 1, 936],
        ['silent', 1, null],
        ['sound', 0, 720],
        ['spare', 0, 720],
      ],
    );
    assert.match(
      (await command('totals', '--by', 'vehicle')).stdout,
      /Distance km +Estimate km +Odometer km.*not\s+a\s+measurement/s,
    );

    const explain = (van, ...flags) => command('explain', '--period', day.period_id, '--vehicle', van, ...flags);
    assert.match(
      (await explain('high')).stdout,
      /odometer\s+gained\s+93\.\d+\s+km,\s+and\s+the\s+positions\s+give\s+6\d\.\d+\s+km/,
    );
    const silent = (await explain('silent')).stdout;
    assert.match(
      silent,
      /12:30:00 to 06-01 13:00:00: [\d.]+ km unsure \(silent_driving\)\n +from 52\.\d+, 13\.\d+ to 52\./,
    );
    assert.deepEqual(
      silent.split('\n').filter((line) => line.length > 80),
      [],
    );
    const [place] = (await explain('silent', '--json')).json.doubt_places;
    assert.deepEqual([place.cause, place.start, place.finish], ['silent_driving', minute(30), minute(60)]);
    const sound = (await explain('sound')).stdout;
    assert.match(sound, /estimated_distance_m\n.*odometer_distance_m\n.*matches the stored row/s);
    assert.doesNotMatch(sound, /52\.\d{4}/);
  });
});
