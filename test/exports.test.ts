import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Geodesic } from 'geographiclib-geodesic';
import { run, startCommand } from './support/command';
import { newDatabaseUrl, sharedTemporal } from './support/servers/shared-servers';
import { publicTables } from './support/warehouses';

const FOLDER = join(__dirname, 'cases', 'exports');
const QUICK = ['undated', 'workbook', 'trip-in-a-row'];

describe('the exports cases, by init alone', () => {
  for (const [name, expected] of Object.entries(JSON.parse(readFileSync(join(FOLDER, 'expected.json'), 'utf8')))) {
    it(`${name}: ${expected.shows}${QUICK.includes(name) ? '' : ' @long'}`, async () => {
      const source = join(FOLDER, name);
      const { status, stdout, stderr, cwd } = await startCommand(['init', '--source', source]).done;
      if (expected.may_refuse) {
        assert.deepEqual([status, existsSync(join(cwd, 'fleetmeter.json'))], [1, false]);
        return assert.match(stdout, /polyline/);
      }
      assert.equal(status, 0, stdout + stderr);
      const url = await newDatabaseUrl('sqlite');
      const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address };
      const { json } = await run(['start-workflow', '--source', source, '--database', url, '--json'], { cwd, env });
      const warnings = json.warnings.filter(({ code }) => code !== 'sparse_fixes');
      assert.deepEqual([json.events.rejected, warnings], [0, []]);
      assert.ok(json.average_distance_m > 0);

      const fixes = (await publicTables(url)).vehicle_locations
        .map((row) => ({ ...row, ms: new Date(row.gps_time).getTime() }))
        .sort((a, b) => a.ms - b.ms);
      const last = new Map();
      let pathM = 0;
      for (const fix of fixes) {
        const before = last.get(fix.vehicle_id) ?? fix;
        pathM += Geodesic.WGS84.Inverse(before.lat, before.lng, fix.lat, fix.lng).s12;
        last.set(fix.vehicle_id, fix);
      }
      const mean = (key) => fixes.reduce((sum, fix) => sum + fix[key], 0) / fixes.length;
      assert.deepEqual(
        [last.size, fixes.length, fixes[0].ms, fixes.at(-1).ms],
        [expected.vehicles, expected.fixes, Date.parse(expected.first), Date.parse(expected.last)],
      );
      assert.ok(Math.hypot(mean('lat') - expected.mean_lat, mean('lng') - expected.mean_lng) < 0.001);
      assert.ok(Math.abs(pathM - expected.path_m) <= 1 + expected.path_m / 1000, `${pathM} m`);
    });
  }
});
