import assert from 'node:assert/strict';
import { parseMapping } from '../../../activities/mapping';
import { checkMapping } from '../../../activities/reading';
import { fileOf, readMapped } from './read-all';
import { snapshotOf } from './snapshots';
import { parquetOf } from './write-parquet';
import { workbookOf } from './write-workbook';

const TIME = '2024-03-01T07:00:00Z';
const TEXTS = ['007', '1.50', 'North', 'north ', ' north', 'true', 'NA', 'null', '1E+05', 'Straße, "alt"', ''];
const by = (label, more = {}) => ({ files: [{ fields: { label }, ...more }] });
const json = (records) =>
  records.map((more) => JSON.stringify({ vehicle: 'v', time: TIME, lat: 52, lng: 13, ...more })).join('\n');

async function labelsOf(file, mapping = by('route')) {
  const { events, rejects } = await readMapped(file, mapping);
  return [...events.map(({ fix }) => fix.label ?? ''), ...rejects.map(({ reason }) => reason)];
}

describe('the label of a position', () => {
  const heading = ['vehicle', 'time', 'lat', 'lng', 'route'];
  const rows = TEXTS.map((text) => ['v', TIME, 52.5, 13.5, text]);
  const quote = (text) => (/[", ]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const FILES = {
    CSV: () => [heading, ...rows].map((row) => `${row.map(quote).join()}\n`).join(''),
    JSON: () => json(TEXTS.map((route) => ({ route }))),
    Excel: () => workbookOf({ gps: [heading, ...rows] }),
    Parquet: () => parquetOf(Object.fromEntries(heading.map((name, n) => [name, rows.map((row) => row[n])]))),
  };
  for (const [format, write] of Object.entries(FILES)) {
    // A spreadsheet has no quotes to tell a text's own spaces from padding.
    const expected = format === 'Excel' ? TEXTS.map((text) => text.trim()) : TEXTS;
    it(`stays the text that it is in ${format}`, async () => assert.deepEqual(await labelsOf(await write()), expected));
  }

  it('is read from XML', async () => {
    const xml = `<all>${['route="007"', ''].map((more) => `<p vehicle="v" time="${TIME}" lat="52" lng="13" ${more}/>`).join('')}</all>`;
    assert.deepEqual(await labelsOf(xml, by('route', { under: 'p' })), ['007', '']);
  });

  it('spells out numbers and flags, and is empty where it is absent', async () => {
    const records = [{ route: 1.5 }, { route: false }, { route: 0 }, { route: null }, { next: { route: 'x' } }];
    assert.deepEqual(await labelsOf(json(records).replace('1.5', '1.50')), ['1.50', 'false', '0', '', '']);
    const columns = { vehicle: ['v'], time: [TIME], lat: [52.5], lng: [13.5] };
    assert.deepEqual(await labelsOf(await parquetOf({ ...columns, route: [true] })), ['true']);
    assert.deepEqual(await labelsOf(await parquetOf({ ...columns, route: [1.5] })), ['1.5']);
  });

  it('rejects its record if no database could hold it', async () => {
    const [longest, ...reasons] = await labelsOf(
      json(['x'.repeat(255), 'x'.repeat(256), 'a\0', {}].map((route) => ({ route }))),
    );
    assert.equal(longest.length, 255);
    assert.match(reasons.join('\n'), /^route.*the limit is 255\nroute.*NUL.*\nroute.*neither text nor a number$/);
  });

  it('comes from a path within a GTFS-Realtime vehicle position, with the words of an enum', async () => {
    const entity = (more) => ({
      id: 'e',
      vehicle: { position: { lat: 52, lng: 13 }, timestamp: 1709276400, vehicle: { id: 'v' }, ...more },
    });
    const snapshot = snapshotOf([
      entity({ trip: { routeId: '007' }, occupancy: 0 }),
      entity({ occupancy: 5 }),
      entity({}),
    ]);
    assert.deepEqual(await labelsOf(snapshot, by('trip.route_id')), ['007', '', '']);
    assert.deepEqual(await labelsOf(snapshot, by('occupancy_status')), ['EMPTY', 'FULL', '']);
    const position = { latitude: 52, longitude: 13 };
    const entities = [5, 'FULL'].map((occupancyStatus) => entity({ position, occupancyStatus }));
    const asJson = JSON.stringify({ header: { gtfsRealtimeVersion: '2.0' }, entity: entities });
    assert.deepEqual(await labelsOf(asJson, by('occupancy_status')), ['FULL', 'FULL']);
    await assert.rejects(labelsOf(snapshot, by('route_id')), /no column "route_id".*trip\.route_id/s);
  });

  it('is named when no record has it, since every metre would go under the empty label', async () => {
    const check = (label) => checkMapping(parseMapping(by(label)), [fileOf(json([{ route: 'north' }]))]);
    assert.deepEqual(await check('route'), []);
    await assert.rejects(check('Route'), /fields\.label is "Route".*Did you mean "route"/);
    assert.match((await check('driver'))[0], /fields\.label is "driver", which file does not have/);
  });
});

describe('a row of a roster', () => {
  it('has its own id, a vehicle and perhaps a name, and never becomes a period of all vehicles', async () => {
    const rows = ['s1,007,early', 's2,007,', 's3,,early', 's4, ,early'].map((row) => `${row},${TIME},${TIME}\n`);
    const mapping = { files: [{ holds: 'periods', fields: { vehicle: 'van', name: 'kind' } }] };
    const { events, rejects } = await readMapped(`id,van,kind,start,finish\n${rows.join('')}`, mapping);
    assert.deepEqual(
      events.map(({ id, vehicleId, name }) => [id, vehicleId, name]),
      [
        ['s1', '007', 'early'],
        ['s2', '007', undefined],
      ],
    );
    assert.deepEqual(
      rejects.map(({ line, reason }) => `${line} ${reason}`),
      ['4 van is missing', '5 van is missing'],
    );
  });
});
