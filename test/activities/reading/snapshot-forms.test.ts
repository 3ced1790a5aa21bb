import assert from 'node:assert/strict';
import { sampleFile } from '../../../activities/reading';
import { fileOf, outlineOf, readMapped } from './read-all';
import { line } from './samples';
import { headerOf, partOf, snapshotOf, vehicleEntity } from './snapshots';

const SECONDS = 1_709_380_800;
const fix = (id, laterS = 0) => [id, new Date((SECONDS + laterS) * 1000).toISOString(), 52.5, 13.25];
const outline = async (file, settings = {}, limits?) => outlineOf(await readMapped(file, settings, limits));

describe("a snapshot's fields", () => {
  const position = { lat: 52.5, lng: 13.25 };
  const trip = { tripId: 't1', routeId: 'r1' };
  const named = { id: 'e1', vehicle: { trip, position, vehicle: { id: 'a', label: 'Zoo', licensePlate: 'B 1' } } };
  const plated = { id: 'trip-412-0', vehicle: { position, vehicle: { licensePlate: 'B 2' } } };
  const file = snapshotOf([named, plated], SECONDS);
  const by = (fields, more = {}) => ({ files: [{ fields, ...more }] });

  it('may name the vehicle, in either spelling', async () => {
    for (const vehicle of ['vehicle.license_plate', 'vehicle.licensePlate']) {
      const spelledOut = { time: 'timestamp', lat: 'position.latitude', lng: 'position.longitude' };
      assert.deepEqual(await outline(file, by({ vehicle })), [fix('B 1'), fix('B 2')]);
      assert.deepEqual(await outline(file, by({ vehicle, ...spelledOut })), [fix('B 1'), fix('B 2')]);
    }
    assert.deepEqual(await outline(file, by({ vehicle: 'entity_id' })), [fix('e1'), fix('trip-412-0')]);
    assert.deepEqual(await outline(file, by({ vehicle: 'trip.trip_id' })), [fix('t1'), '2 missing_field']);
    assert.deepEqual(await outline(file, by({ vehicle: 'vehicle.id' })), [fix('a'), '2 missing_field']);
  });

  it("may name the organization, by a field or by the file's path", async () => {
    const read = async (organization) =>
      (await readMapped(fileOf(file, 'agency=metro/feed'), by({ organization }))).events.map(
        ({ organizationId, id }) => `${organizationId}/${id}`,
      );
    assert.deepEqual(await read('agency'), ['metro/a', 'metro/trip-412-0']);
    assert.deepEqual(await read('trip.route_id'), ['r1/a', 'default/trip-412-0']);
  });

  it("take the vehicle from the entry's path or values", async () => {
    assert.deepEqual(await outline(fileOf(file, 'bus-9/feed'), by({}, { path: '<vehicle>/*' })), [
      fix('bus-9'),
      fix('bus-9'),
    ]);
    assert.deepEqual(await outline(file, by({}, { values: { vehicle: 'van' } })), [fix('van'), fix('van')]);
  });

  it('keep to the rule under an entry that was written for other files', async () => {
    const entries = [
      by({ vehicle: 'Bus No', organization: 'Agency' }),
      by({ vehicle: 'vehicle.label', time: 'ts', lat: 'gps.lat', lng: 'gps.lon' }),
      by({ vehicle: 'vehicle.id', time: 'timestamp', lat: 'position.latitude', lng: 'position.longitude' }),
      by({ vehicle: 'vehicle.label' }, { under: 'rows' }),
      by({ vehicle: 'vehicle.label' }, { holds: 'breaks' }),
      by({}),
    ];
    for (const entry of entries) {
      assert.deepEqual(await outline(fileOf(file, 'vehicle=7/feed'), entry), [fix('a'), fix('trip-412-0')]);
    }
  });

  it('are refused where they are misspelt', async () => {
    for (const vehicle of ['vehicle.licence_plate', 'vehicle.vehicle.license_plate']) {
      await assert.rejects(readMapped(file, by({ vehicle })), /Did you mean "vehicle.license_plate"/);
    }
  });

  it('are noted where something had to stand in for the id', async () => {
    const notesOf = async (entities, settings = {}) =>
      (await readMapped(snapshotOf(entities, SECONDS), settings)).notes;
    const labelled = { id: 'e', vehicle: { position, vehicle: { label: 'Zoo' } } };
    assert.deepEqual(await notesOf([named, plated]), { no_vehicle_ids: 'entity id "trip-412-0"' });
    assert.deepEqual(await notesOf([labelled], by({ organization: 'x' })), { no_vehicle_ids: 'label "Zoo"' });
    assert.deepEqual(await notesOf([named, { id: 'unplaced', vehicle: {} }]), {});
    assert.deepEqual(await notesOf([plated], by({ vehicle: 'entity_id' })), {});
  });

  it('are in a sample, under the names that a mapping takes', async () => {
    const others = [
      { id: 't', trip: 'x' },
      { ...named, deleted: true },
    ];
    const { format, records } = await sampleFile(fileOf(snapshotOf([named, ...others, plated], SECONDS)));
    const names = { 'vehicle.id': 'a', 'vehicle.label': 'Zoo', 'vehicle.license_plate': 'B 1' };
    assert.equal(format, 'GTFS-Realtime');
    assert.deepEqual(records, [
      { time: SECONDS, ...position, entity_id: 'e1', ...names, 'trip.trip_id': 't1', 'trip.route_id': 'r1' },
      { time: SECONDS, ...position, entity_id: 'trip-412-0', 'vehicle.license_plate': 'B 2' },
    ]);
  });
});

describe('a snapshot whose fields are in another order', () => {
  const [version, time] = [{ version: '2.0' }, { timestamp: SECONDS }];
  const [a, b] = ['a', 'b'].map((id) => partOf({ entity: [vehicleEntity(id)] }));

  it('is known by its bytes, and has the time of its header', async () => {
    const orders = [
      [headerOf({ extension: 'x' }, version, time), a, b],
      [headerOf({ extension: 'x'.repeat(5000) }, version, time), a, b],
      [headerOf(time, version), a, b],
      [headerOf({ version: '2.0 with our additions' }, time), a, b],
      [partOf({ extension: 'x' }), headerOf(version, time), a, b],
      [a, b, headerOf(version, time)],
      [a, headerOf(version, time), b],
      [partOf({ entity: [{ id: 't', trip: 'x'.repeat(5000) }] }), a, b, headerOf(version, time)],
    ];
    for (const parts of orders) assert.deepEqual(await outline(Buffer.concat(parts)), [fix('a'), fix('b')]);
  });

  it("never takes the time of another snapshot's header", async () => {
    const both = Buffer.concat([a, headerOf(version, time), b, headerOf(version, { timestamp: SECONDS + 30 })]);
    assert.deepEqual(await outline(both), [fix('a'), fix('b', 30)]);
    assert.deepEqual(await outline(both.subarray(0, -2)), [fix('a'), '2 missing_field', '3 broken_snapshot']);
  });

  it('is not seen in text that begins with an empty line', async () => {
    const rows = `,vehicle,time,lat,lng\n${`x,a,${SECONDS},52.5,13.25\n`.repeat(50)}`;
    for (const start of ['\n', '\n\n\n', '\nÉtâge', '\nВремя', '\nx"', 'Время']) {
      for (const encoding of ['utf8', 'latin1', 'utf16le'] as const) {
        const { format } = await sampleFile(fileOf(Buffer.from(start + rows, encoding)));
        assert.notEqual(format, 'GTFS-Realtime', `${start} in ${encoding}`);
      }
    }
  });
});

describe('snapshots as JSON', () => {
  const header = { gtfsRealtimeVersion: '2.0', timestamp: String(SECONDS) };
  const entityOf = (id, latitude: unknown = 52.5) => ({
    id: 'e',
    vehicle: { vehicle: { id }, position: { latitude, longitude: 13.25 } },
  });
  const json = (...entity) => JSON.stringify({ header, entity });

  it("need no mapping, take the header's time, and pass over what is no position", async () => {
    const others = [{ id: 't', tripUpdate: { vehicle: { id: 'x' } } }, { ...entityOf('x'), is_deleted: true }, null];
    assert.deepEqual(await outline(json(...others, entityOf('a'), entityOf(7))), [fix('a'), fix('7')]);
    assert.deepEqual(await outline(`${JSON.stringify({ header })}\n${json()}`), []);
  });

  it('have the 32-bit coordinates of protocol buffers', async () => {
    const { events } = await readMapped(json(entityOf('a', 39.722638), entityOf('a', '39.722638')), {});
    assert.deepEqual([events[0].fix.lat, events[1].fix.lat], [39.72263717651367, 39.72263717651367]);
    assert.deepEqual(await outline(json(entityOf('NaN')).replace('52.5', 'NaN')), [fix('NaN').slice(0, 2)]);
  });

  it('may be larger than a record, with the header last', async () => {
    const entity = Array.from({ length: 30_000 }, (_, n) => entityOf(`v${n}`));
    const read = await outline(JSON.stringify({ entity, header }));
    assert.deepEqual([read.length, read[0], read.at(-1)], [30_000, fix('v0'), fix('v29999')]);
  });

  it('reject an entity by its number, and load the rest', async () => {
    const misplaced = { id: 'e', vehicle: { position: { lat: 52.5, lon: 13.25 } } };
    const text = json(entityOf('x', 91), { id: 'x'.repeat(5000) }, misplaced, 7, entityOf('a'));
    assert.deepEqual(await outline(`${text}\n{"error":"no key"}`, {}, { maxRecordBytes: 200 }), [
      fix('a'),
      ...['1 invalid_location', '2 too_large', '3 broken_snapshot', '4 broken_snapshot', '6 broken_snapshot'],
    ]);
  });

  it('give the whole entities of one that is cut off, and one reject', async () => {
    const text = json(entityOf('a'), entityOf('b'));
    const ends = [1, 2].map((count) => json(...['a', 'b'].slice(0, count).map((id) => entityOf(id))).length - 2);
    for (let length = text.indexOf('2.0'); length < text.length; length++) {
      const whole = [fix('a'), fix('b')].filter((_, n) => length >= ends[n]);
      const read = await readMapped(text.slice(0, length), {});
      assert.deepEqual(outlineOf(read), [...whole, `${whole.length + 1} broken_snapshot`], `at ${length}`);
      assert.match(read.rejects[0].reason, /is cut off/);
    }
  });

  it('stay plain JSON for a mapping that reaches into them', async () => {
    const entity = { vehicle: { ...entityOf('a', 39.722638).vehicle, timestamp: SECONDS } };
    const paths = ['vehicle.id', 'timestamp', 'position.latitude', 'position.longitude'];
    const fields = (prefix) =>
      Object.fromEntries(['vehicle', 'time', 'lat', 'lng'].map((name, n) => [name, prefix + paths[n]]));
    const files = [
      [json(entity), { under: 'entity', fields: fields('vehicle.') }],
      [json(entity), { fields: fields('entity.0.vehicle.') }],
      [JSON.stringify({ header, ...entity }), { fields: fields('vehicle.') }],
    ] as const;
    for (const [text, entry] of files) {
      assert.deepEqual(await outline(text, { files: [entry] }), [fix('a').with(2, 39.722638)]);
    }
  });

  it('are not seen in other JSON with such keys', async () => {
    const texts = [
      line().replace('{', '{"header":{"timestamp":1},"entity":"vehicle",'),
      JSON.stringify({ entity: [{ id: 'a', vehicle: { lat: 1, lon: 2 } }] }),
      JSON.stringify({ payload: { header, entity: [] } }),
    ];
    for (const text of texts) assert.equal((await sampleFile(fileOf(text))).format, 'JSON');
  });
});
