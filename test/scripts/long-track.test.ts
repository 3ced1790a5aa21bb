import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { aggregate, loadLake, openLake, readVehicleDistances } from '../../index';
import { run } from '../support/command';
import { hourFolder, NOON_MS, period, writeLake } from '../support/lakes';
import { asCsv, CSV_MAPPING, longTrack } from '../support/long-track';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { using } from '../support/warehouses';

const FIXES = 1_200_000;
const FIXES_PER_FILE = 110_000;
const sum = (values) => values.reduce((total, value) => total + value, 0);

describe('a track of two weeks at a fix a second, under a cap on the heap @long', () => {
  const cwd = tempFolder('cwd');
  let command, stored;

  before(async () => {
    const track = longTrack(FIXES);
    // With no halt and no spike, the second week is one stretch.
    for (let n = FIXES / 2; n < FIXES; n++) {
      track.lat[n] = track.lat[n - 1];
      track.lng[n] = Number((track.lng[n - 1] + 0.0001).toFixed(7));
    }
    const files = { [`${hourFolder(0)}/periods.txt`]: [period('long', 0, FIXES / 60)] };
    for (let start = 0, n = 0; start < FIXES; start += FIXES_PER_FILE)
      files[`${hourFolder(0)}/${n++}.csv`] = asCsv(track, 'bus', start, Math.min(start + FIXES_PER_FILE, FIXES));
    const url = await newDatabaseUrl('sqlite');
    [stored] = await using(url, async (warehouse) => {
      await loadLake(warehouse, await openLake(writeLake(files)), { mapping: CSV_MAPPING });
      await aggregate(warehouse);
      return readVehicleDistances(warehouse);
    });
    command = (...args) => run(args, { cwd, env: { DATABASE_URL: url, NODE_OPTIONS: '--max-old-space-size=128' } });
  });

  it('is explained, with the files of each stretch', async () => {
    const { json } = await command('explain', '--period', 'long', '--vehicle', 'bus', '--json');
    assert.equal(json.matches_stored, true);
    assert.equal(sum(json.stretches.map(({ hops }) => hops)), FIXES - 1);
    const fileAt = (time) => Math.floor((Date.parse(time) - NOON_MS) / 1000 / FIXES_PER_FILE);
    for (const { start, finish, files } of json.stretches) {
      const length = fileAt(finish) - fileAt(start) + 1;
      assert.deepEqual(
        files,
        Array.from({ length }, (_, n) => `${hourFolder(0)}/${fileAt(start) + n}.csv`),
      );
    }
  });

  it('is exported as rows that add up to the stored distance', async () => {
    await command('export', 'tracks', '--out', 'track.csv');
    const [heading, ...rows] = readFileSync(join(cwd, 'track.csv'), 'utf8').trimEnd().split('\n');
    const column = heading.split(',').indexOf('distance_m');
    assert.equal(rows.length, FIXES);
    assert.ok(Math.abs(sum(rows.map((row) => Number(row.split(',')[column]))) - stored.distanceM) < 0.01);
  });

  it('is exported as features of a bounded length, which meet and add up', async () => {
    await command('export', 'tracks', '--out', 'track.geojson');
    const { features } = JSON.parse(readFileSync(join(cwd, 'track.geojson'), 'utf8'));
    const hops = features.map(({ geometry }) => geometry.coordinates.length - 1);
    assert.deepEqual([sum(hops), Math.max(...hops)], [FIXES - 1, 100_000]);
    features.slice(1).forEach(({ properties }, n) => assert.equal(properties.start, features[n].properties.finish));
    assert.ok(Math.abs(sum(features.map(({ properties }) => properties.distance_m)) - stored.distanceM) < 0.01);
  });
});
