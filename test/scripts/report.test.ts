import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { simplify } from '../../scripts/report/data/lines-of';
import { run } from '../support/command';
import { drive, fix, HOP_M, lifecycle, period, ROOT, writeLake } from '../support/lakes';
import { ENGINES } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { loadedUrl } from '../support/warehouses';
import { linesIn, writeReport } from './report-support';

const FILE = '2019/06/01/12/events.txt';
const PRIVATE_LNG = 13.41777;

/** Each vehicle is east of its road, at PRIVATE_LNG, only while on a break. */
const detour = (id, from, to) =>
  drive(id, from, to).map((event, n) => fix(id, from + n, event.data.location.lat, { lng: PRIVATE_LNG }));
const BREAKS = [
  period('day', 0, 40),
  ...[...drive('whole', 0, 10), ...detour('whole', 11, 19), ...drive('whole', 20, 30)],
  ...[lifecycle('break_begin', 'whole', 10, 'b'), lifecycle('break_end', 'whole', 20, 'b')],
  ...[...drive('open', 0, 10), ...detour('open', 11, 30), lifecycle('break_begin', 'open', 10.5, 'b')],
  ...[...detour('early', 0, 5), ...drive('early', 6, 30)],
  ...[lifecycle('break_begin', 'early', -5, 'b'), lifecycle('break_end', 'early', 5.5, 'b')],
  ...[...detour('absent', 1, 5), lifecycle('break_begin', 'absent', 0, 'b'), lifecycle('break_end', 'absent', 6, 'b')],
  `{"event":"update","on":"vehicle","data":{"id":"whole","location":{"lat":52.4,"lng":${PRIVATE_LNG}}}}`,
];

describe('report', () => {
  let breaks;
  before(async () => (breaks = await loadedUrl(writeLake({ [FILE]: BREAKS }))));

  it('holds no position from inside a break', async () => {
    const report = await writeReport(breaks);
    const lines = linesIn(report);
    assert.deepEqual(new Set(lines.flatMap(({ points }) => points.map(([, lng]) => lng))), new Set([13.4]));
    assert.equal(lines.length, 4);
    const everything = report.html + report.blockIds.map((id) => JSON.stringify(report.block(id))).join();
    assert.doesNotMatch(everything, /13\.4177|\b1341777\b/);
  });

  it('draws breaks when asked to, and says that the file is private', async () => {
    const report = await writeReport(breaks, '--include-breaks');
    const east = linesIn(report).filter(({ points }) => points.some(([, lng]) => lng === PRIVATE_LNG));
    assert.deepEqual(
      east.map(({ kind }) => kind),
      ['break', 'break', 'break'],
    );
    assert.match(report.html, /Private\./);
    assert.match(report.stderr, /warning: the report shows where vehicles went on breaks/);
  });

  it('draws the way that was counted where two devices share an id', async () => {
    const twin = Array.from({ length: 29 }, (_, n) => fix('v', n + 0.5, 52.4 + 0.005 * n, { lng: 13.7 }));
    const report = await writeReport(
      await loadedUrl(writeLake({ [FILE]: [period('p', 0, 30), ...drive('v', 0, 30), ...twin] })),
    );
    const counted = linesIn(report)
      .filter(({ kind }) => kind !== 'spike')
      .flatMap(({ points }) => points);
    assert.deepEqual(new Set(counted.map(([, lng]) => lng)), new Set([13.4]));
    assert.deepEqual(
      [Math.min(...counted.map(([lat]) => lat)), Math.max(...counted.map(([lat]) => lat))],
      [52.4, 52.55],
    );
  });

  it('keeps a track across the antimeridian in one piece', async () => {
    const fixes = [179.99, 179.995, -180, -179.995].map((lng, n) => fix('ferry', n, -16.8, { lng }));
    const report = await writeReport(await loadedUrl(writeLake({ [FILE]: [period('day', 0, 9), ...fixes] })));
    assert.deepEqual(linesIn(report), [
      {
        kind: 'counted',
        points: [
          [-16.8, 179.99],
          [-16.8, 180.005],
        ],
      },
    ]);
  });

  for (const engine of ENGINES) {
    it(`adds up each vehicle over the chosen periods on ${engine}`, async () => {
      const periods = [period('a', 0, 10), period('b', 10, 31), period('later', 60, 70)];
      const lake = writeLake({ [FILE]: [...periods, ...drive('bus', 0, 70), ...drive('van', 0, 4)] });
      const report = await writeReport(await loadedUrl(lake, engine), '--to', '2019-06-01T12');
      const { vehicleDeltas, vehiclePeriods: counts, distanceM: distance, fixes } = report.block('data-totals-0');
      assert.deepEqual(report.block('data-index').vehicles, [
        ['org', 'bus'],
        ['org', 'van'],
      ]);
      assert.deepEqual(
        { vehicleDeltas, counts, distance, fixes },
        {
          vehicleDeltas: [0, 1],
          counts: [2, 1],
          distance: [31, 4].map((hops) => Math.round((hops * HOP_M) / 10)),
          fixes: [33, 5],
        },
      );
    });
  }

  it("carries the libraries' licences, and names no path of the machine", async () => {
    const { html, stdout, stderr } = await writeReport(breaks);
    for (const file of ['leaflet/LICENSE', 'chart.js/LICENSE.md', '@kurkle/color/LICENSE']) {
      const licence = readFileSync(join(ROOT, 'node_modules', file), 'utf8');
      assert.ok(html.includes(licence.replaceAll('\r', '').trim()), file);
    }
    for (const path of [ROOT, join(breaks.replace('sqlite:', ''), '..', '..')]) assert.ok(!html.includes(path), path);
    assert.equal(stdout, '');
    assert.match(stderr, /Wrote report\.html: 1 period, \d+ kB\./);
  });

  it('suggests a near match for an unknown id on the terminal, and not in the file', async () => {
    const { html, stderr } = await writeReport(breaks, '--period', 'dax');
    assert.match(stderr, /no period to report on.*\bday\b/s);
    assert.match(html, /No period matches the filters/);
    assert.doesNotMatch(html, /\bday\b(?![ -])/);
  });

  it('writes to --out, and refuses a path or a zone that is wrong', async () => {
    const out = join(tempFolder('out'), 'june.html');
    const report = (status, ...flags) => run(['report', '--database', breaks, ...flags], { status });
    assert.match((await report(2, '--out', out, '--timezone', 'Mars/Base')).stderr, /tz database/);
    assert.ok(!existsSync(out));
    assert.match((await report(1, '--out', join(out, 'x.html'))).stderr, /its folder does not exist/);
    assert.match((await report(2, '--out', breaks.replace('sqlite:', ''))).stderr, /--out is the warehouse/);
    await report(0, '--out', out);
    assert.match(readFileSync(out, 'utf8'), /^<!doctype html>.*<\/html>$/s);
  });
});

describe('simplify', () => {
  it('drops what lies within the tolerance, and keeps what does not', () => {
    const line = [
      [52, 13],
      [52.001, 13.0001],
      [52.002, 13],
    ];
    assert.deepEqual(simplify(line, 8), [line[0], line[2]]);
    assert.deepEqual(simplify(line, 6), line);
  });

  it('keeps the turn of a trip there and back', () => {
    const trip = [
      [52, 13],
      [52.01, 13],
      [52.02, 13],
      [52.01, 13],
      [52, 13],
    ];
    assert.deepEqual(simplify(trip, 50), [trip[0], trip[2], trip[4]]);
  });
});
