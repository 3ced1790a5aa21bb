import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { fileOf, outlineOf, readMapped } from './read-all';
import { snapshotOf, vehicleEntity } from './snapshots';

const SECONDS = 1_709_380_800;
const fix = (id, laterS = 0) => [id, new Date((SECONDS + laterS) * 1000).toISOString(), 52.5, 13.25];
const outline = async (file, limits?) => outlineOf(await readMapped(file, {}, limits));

describe('GTFS-Realtime', () => {
  const position = { lat: 52.5, lng: 13.25 };

  it("falls back on the label and the entity's id, and on the header's time", async () => {
    const entities = [
      vehicleEntity('a', SECONDS + 5),
      { id: 'x', vehicle: { position, timestamp: 0, vehicle: { id: '', label: 'b' } } },
      { id: 'c', vehicle: { position } },
    ];
    const file = snapshotOf(entities, SECONDS, { extension: 'x' });
    for (const saved of [file, gzipSync(file), fileOf(file, 'feed', 1)]) {
      assert.deepEqual(await outline(saved), [fix('a', 5), fix('b'), fix('c')]);
    }
  });

  it("belongs to the mapping's organization, whichever entry matches it", async () => {
    const file = snapshotOf([vehicleEntity('a')], SECONDS);
    const organizationOf = async (settings) => (await readMapped(file, settings)).events[0].organizationId;
    assert.equal(await organizationOf({}), 'default');
    assert.equal(await organizationOf({ organization: 'metro', files: [{ holds: 'positions' }] }), 'metro');
  });

  it('passes over trip updates, alerts and deleted entities', async () => {
    const entities = [
      { id: 't', trip: 'x' },
      { id: 'u', alert: 'x' },
      { ...vehicleEntity('a'), deleted: true },
    ];
    assert.deepEqual(await outline(snapshotOf(entities, SECONDS)), []);
  });

  it('takes an absent coordinate for no fix, and not for 0', async () => {
    const entities = [
      {},
      { position: { lat: 52.5 } },
      { position: { lat: 0, lng: 0 } },
      { position: { lat: NaN, lng: 1 } },
    ];
    const file = snapshotOf(
      entities.map((vehicle) => ({ id: 'a', vehicle })),
      SECONDS,
    );
    assert.deepEqual(await outline(file), Array(4).fill(fix('a').slice(0, 2)));
  });

  it('rejects an entity by its number, and loads the rest', async () => {
    const entities = [
      vehicleEntity('x'),
      vehicleEntity('x', SECONDS, 91),
      { id: 'x', alert: 'x'.repeat(5000) },
      vehicleEntity('a', SECONDS),
    ];
    assert.deepEqual(await outline(snapshotOf(entities), { maxRecordBytes: 200 }), [
      fix('a'),
      ...['1 missing_field', '2 invalid_location', '3 too_large'],
    ]);
  });

  it('gives the whole entities of a snapshot that is cut off anywhere, and one reject', async () => {
    const entities = ['a', 'b'].map((id) => vehicleEntity(id));
    const ends = [0, 1, 2].map((count) => snapshotOf(entities.slice(0, count), SECONDS).length);
    const file = snapshotOf(entities, SECONDS);
    for (let length = 0; length < file.length; length++) {
      if (ends.includes(length)) continue;
      const read = await readMapped(fileOf(file.subarray(0, length), 'a.pb'), {});
      const whole = length > ends[1] ? [fix('a')] : [];
      assert.deepEqual(outlineOf(read), [...whole, `${whole.length + 1} broken_snapshot`], `at ${length}`);
      assert.match(read.rejects[0].reason, length === 0 ? /is empty/ : /is cut off/);
    }
  });

  it('names an error page that was saved in place of a snapshot', async () => {
    const pages = {
      '<!DOCTYPE html>\n<html>\n<head><title>503 Service Unavailable</title></head>\n</html>':
        /"503 Service Unavailable"/,
      '<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>': /"AccessDenied"/,
      'Too many requests\nTry later': /"Too many requests"/,
      '{"error":"invalid key","status":401}': /server's error message/,
    };
    for (const [page, reason] of Object.entries(pages)) {
      const read = await readMapped(fileOf(page, 'hour/feed'), {});
      assert.deepEqual(outlineOf(read), ['1 error_page']);
      assert.match(read.rejects[0].reason, reason);
    }
  });
});
