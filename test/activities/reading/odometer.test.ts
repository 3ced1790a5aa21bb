import assert from 'node:assert/strict';
import { fromOdometer } from '../../../activities/fixes';
import { parseMapping } from '../../../activities/mapping';
import { checkMapping, readFile } from '../../../activities/reading';
import { fileOf } from './read-all';
import { snapshotOf, vehicleEntity } from './snapshots';
import { parquetOf } from './write-parquet';
import { workbookOf } from './write-workbook';

const TIME = '2024-03-01T07:00:00Z';
const HEADING = ['vehicle', 'time', 'lat', 'lng', 'odo'];
const by = (odometer, more = {}) => parseMapping({ files: [{ fields: { odometer }, ...more }] });
const rowsOf = (values) => values.map((value) => ['v', TIME, 52.5, 13.5, value]);
const csv = (values, delimiter = ',') => [HEADING, ...rowsOf(values)].map((row) => `${row.join(delimiter)}\n`).join('');
const json = (values) =>
  values.map((odo) => JSON.stringify({ vehicle: 'v', time: TIME, lat: 52.5, lng: 13.5, odo })).join('\n');

/** In metres, one for each fix. */
async function readingsOf(content, mapping = by('odo')) {
  const readings = [];
  for await (const { fixes, rejects } of readFile(fileOf(Buffer.from(await content)), mapping).batches) {
    assert.deepEqual(rejects, []);
    readings.push(...Array.from(fixes.atMs, (_, row) => fromOdometer(fixes.odometer?.[row] ?? 0)));
  }
  return readings;
}

describe("an odometer's reading", () => {
  const values = [null, 0, 1234.5, null, 987_654_321];
  const FILES = {
    CSV: () => csv(values),
    JSON: () => json(values.map((value) => value ?? undefined)),
    Excel: () => workbookOf({ gps: [HEADING, ...rowsOf(values)] }),
    Parquet: () => parquetOf(Object.fromEntries(HEADING.map((name, n) => [name, rowsOf(values).map((row) => row[n])]))),
  };
  for (const [format, write] of Object.entries(FILES)) {
    it(`is read from ${format}, where 0 is one and a blank is none`, async () =>
      assert.deepEqual(await readingsOf(write()), [NaN, 0, 1234.5, NaN, 987_654_321]));
  }

  it('is read from XML and GTFS-Realtime', async () => {
    const xml = `<all>${['odo="12.5"', ''].map((more) => `<p vehicle="v" time="${TIME}" lat="52" lng="13" ${more}/>`).join('')}</all>`;
    assert.deepEqual(await readingsOf(xml, by('odo', { under: 'p' })), [12.5, NaN]);
    const snapshot = snapshotOf([vehicleEntity('a', 1_709_276_400)]);
    assert.deepEqual(await readingsOf(snapshot, by('position.odometer', { odometer_unit: 'km' })), [1000]);
    await assert.rejects(readingsOf(snapshot, by('position.odo')), /fields.odometer.*position.odometer/);
  });

  it('is in the unit that the entry gives', async () => {
    const units = ['m', 'km', 'mi', 'ft', 'Miles'].map((odometer_unit) =>
      readingsOf(csv([10]), by('odo', { odometer_unit })),
    );
    assert.deepEqual((await Promise.all(units)).flat(), [10, 10_000, 16_093.44, 3.048, 16_093.44]);
    assert.throws(() => by('odo', { odometer_unit: 'yd' }), /odometer_unit.*"km", "mi"/);
    assert.throws(() => parseMapping({ files: [{ holds: 'positions', odometer_unit: 'km' }] }), /no odometer is/);
  });

  it('may be spelled as people do', async () => {
    const texts = ['12,345.6', '12.345,6', '12 345,6 km', "12'345.6", '12345,6', '1.23456e4', ' 12345.6 '];
    assert.deepEqual(
      await readingsOf(json(texts)),
      texts.map(() => 12_345.6),
    );
    assert.deepEqual(await readingsOf(csv(['"12,345"', '"1,234,567"'])), [12_345, 1_234_567]);
    assert.deepEqual(await readingsOf(csv(['12,345', '12,35', '1.234.567'], ';')), [12.345, 12.35, 1_234_567]);
  });

  it('costs no fix if it is bad', async () => {
    const bad = ['n/a', -1, 'soon', 1e300, true, { km: 3 }];
    assert.deepEqual(
      await readingsOf(json(bad)),
      bad.map(() => NaN),
    );
    assert.deepEqual(await readingsOf(csv([1, 'n/a', -1, 'soon', '#VALUE!'])), [1, NaN, NaN, NaN, NaN]);
  });

  it('is missed before a run if its name is wrong', async () => {
    for (const content of [csv([1]), json([1])])
      await assert.rejects(
        checkMapping(by('odos'), [fileOf(Buffer.from(content))]),
        /fields.odometer is "odos".*"odo"/,
      );
  });
});
