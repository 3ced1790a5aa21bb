import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Geodesic } from 'geographiclib-geodesic';
import { simulateLake } from '../../../scripts/simulate/simulate-lake';
import { useFolders } from '../../activities/lake/lake-fixtures';

const contentsOf = (folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(folder, path)).isFile())
    .sort()
    .map((path) => [path, readFileSync(join(folder, path), 'utf8')]);
const eventFilesOf = (folder) => contentsOf(folder).filter(([path]) => path !== '.truth.json');
const eventsOf = (folder) =>
  eventFilesOf(folder).flatMap(([, text]) =>
    text
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line)),
  );
const metres = (a, b) => Geodesic.WGS84.Inverse(a.lat, a.lng, b.lat, b.lng).s12;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const rowsOf = (truth) => truth.periods.flatMap(({ vehicles }) => vehicles);

/** Each vehicle's events, breaks and hops, from the files alone. */
function vehiclesOf(events) {
  const ids = new Set(events.filter(({ on }) => on === 'vehicle').map(({ data }) => data.id));
  return [...ids].sort().map((id) => {
    const own = events.filter(({ data }) => data.id === id);
    const endOf = (begin) =>
      own.find(({ event, data }) => event === 'break_end' && data.break_id === begin.data.break_id);
    const breaks = own.filter(({ event }) => event === 'break_begin').map((begin) => [begin.at, endOf(begin).at]);
    const hops = own.slice(1).map((to, index) => ({
      from: own[index],
      to,
      lengthM: metres(own[index].data.location, to.data.location),
      seconds: (Date.parse(to.at) - Date.parse(own[index].at)) / 1000,
      isInBreak: breaks.some(([begin, end]) => own[index].at < end && to.at > begin),
    }));
    return { id, own, breaks, hops: hops.filter(({ from }) => from.event !== 'deregister') };
  });
}

describe('simulateLake', () => {
  const folderOf = useFolders();
  const small = { vehicles: 3, hours: 1 };

  for (const options of [
    {},
    { vehicles: 4, hours: 4, fixSeconds: 7, periodMinutes: 5, seed: 2 },
    { vehicles: 5, hours: 30, fixSeconds: 1700, start: '2019-12-31', seed: 3 },
    { vehicles: 100, hours: 1, fixSeconds: 90, periodMinutes: 25, noise: false },
  ]) {
    it(`writes down what the rules give for ${JSON.stringify(options)}`, async () => {
      const folder = folderOf();
      const truth = await simulateLake({ folder, ...options });
      const events = eventsOf(folder);
      const vehicles = vehiclesOf(events);
      assert.deepEqual(JSON.parse(readFileSync(join(folder, '.truth.json'), 'utf8')), truth);
      assert.deepEqual(
        [truth.files, truth.events, truth.fixes],
        [eventFilesOf(folder).length, events.length, sum(vehicles.map(({ own }) => own.length))],
      );
      for (const { own } of vehicles) {
        const life = own.map(({ event }) => event).filter((event) => event !== 'update');
        assert.match(`${life.join(' ')} `, /^(register (break_begin break_end )*deregister )+$/);
      }

      const periods = events.filter(({ event }) => event === 'create').map(({ data }) => data);
      assert.equal(new Set(periods.map(({ id }) => id)).size, periods.length);
      const expected = periods.map(({ id: periodId, start, finish }) => {
        const within = ({ at }) => at >= start && at <= finish;
        const rows = vehicles
          .filter(({ own, breaks }) =>
            own.some((fix) => within(fix) && !breaks.some(([a, b]) => a < fix.at && fix.at < b)),
          )
          .map(({ id, own, hops }) => {
            const counted = hops.filter(({ from, to, isInBreak }) => within(from) && within(to) && !isInBreak);
            return [id, own.filter(within).length, sum(counted.map(({ lengthM }) => lengthM)).toFixed(4)];
          });
        return { periodId, start, finish, vehicles: rows };
      });
      const rounded = ({ vehicleId, fixes, rawDistanceM }) => [vehicleId, fixes, rawDistanceM.toFixed(4)];
      assert.deepEqual(
        truth.periods.map((period) => ({ ...period, vehicles: period.vehicles.map(rounded) })),
        expected,
      );
    });
  }

  it('makes a demo with differing demand, errands during breaks, spikes and silences', async () => {
    const folder = folderOf();
    const truth = await simulateLake({ folder });
    const hops = vehiclesOf(eventsOf(folder)).flatMap(({ hops }) => hops);
    assert.ok(truth.events > 25_000 && truth.events < 35_000);
    assert.ok(new Set(truth.periods.map(({ vehicles }) => vehicles.length)).size >= 4);
    assert.ok(hops.filter(({ isInBreak, lengthM }) => isInBreak && lengthM > 100).length > 50);
    assert.ok(hops.some(({ lengthM, seconds }) => lengthM / seconds > 40));
    assert.equal(hops.filter(({ seconds }) => seconds > 120).length, 2);
    assert.ok(hops.every(({ to }) => metres(to.data.location, { lat: 52.512, lng: 13.4 }) < 10_000));
  });

  it('writes compact lines in the usual layout, with the keys in the usual order', async () => {
    const folder = folderOf();
    await simulateLake({ folder, ...small, organization: 'the "B" line' });
    const [path, text] = eventFilesOf(folder)[5];
    assert.equal(path, '2019/06/01/06/05/2019-06-01-06-05-0-events.txt');
    assert.equal(
      text.split('\n')[0].replace(/2019-06-01T06:05:\d\d\.\d{3}Z|\d+\.\d+|shuttle-0\d/g, '_'),
      '{"event":"update","on":"vehicle","at":"_","organization_id":"the \\"B\\" line",' +
        '"data":{"id":"_","location":{"lat":_,"lng":_,"at":"_"}}}',
    );
  });

  it('without noise, sends every fix and drives at town speeds along a track as long as the truth', async () => {
    const folder = folderOf();
    const truth = await simulateLake({ folder, vehicles: 4, hours: 1, fixSeconds: 1, periodMinutes: 60, noise: false });
    assert.equal(truth.fixes, 4 * 3600);
    for (const { rawDistanceM, trueDistanceM } of rowsOf(truth)) {
      assert.ok(trueDistanceM > 5000 && Math.abs(rawDistanceM / trueDistanceM - 1) < 0.003);
    }
    assert.ok(vehiclesOf(eventsOf(folder)).every(({ hops }) => hops.every(({ lengthM }) => lengthM < 20)));
  });

  it('drives the same routes with noise, which lengthens the raw distance', async () => {
    const options = { ...small, fixSeconds: 3, periodMinutes: 60 };
    const clean = rowsOf(await simulateLake({ folder: folderOf(), ...options, noise: false }));
    const noisy = rowsOf(await simulateLake({ folder: folderOf(), ...options }));
    clean.forEach(({ trueDistanceM }, index) => assert.ok(Math.abs(noisy[index].trueDistanceM - trueDistanceM) < 1e-6));
    assert.ok(sum(noisy.map((row) => row.rawDistanceM)) > sum(clean.map((row) => row.rawDistanceM)));
  });

  it('gives the same bytes for the same seed, and others for another', async () => {
    const folders = [folderOf(), folderOf(), folderOf()];
    for (const [index, seed] of [7, 7, 8].entries()) await simulateLake({ folder: folders[index], ...small, seed });
    assert.deepEqual(contentsOf(folders[0]), contentsOf(folders[1]));
    assert.notDeepEqual(eventsOf(folders[0]), eventsOf(folders[2]));
  });

  it('replaces an earlier simulated lake, finished or not', async () => {
    const [folder, fresh] = [folderOf(), join(folderOf(), 'new', 'lake')];
    await simulateLake({ folder, ...small, start: '2020-01-01' });
    await simulateLake({ folder, ...small, hours: 2 });
    renameSync(join(folder, '.truth.json'), join(folder, '.truth.json.tmp'));
    await simulateLake({ folder, ...small });
    await simulateLake({ folder: fresh, ...small });
    assert.deepEqual(contentsOf(folder), contentsOf(fresh));
  });

  it('leaves alone a folder that holds anything else', async () => {
    const added = folderOf();
    await simulateLake({ folder: added, ...small });
    writeFileSync(join(added, '2019/06/01/06/05/mine.txt'), 'mine');
    for (const folder of [added, folderOf('2019/06/01/06/05/2019-06-01-06-05-0-events.txt'), folderOf('.env')]) {
      const before = contentsOf(folder);
      await assert.rejects(simulateLake({ folder, ...small }), { name: 'FleetmeterError', message: /did not write/ });
      assert.deepEqual(contentsOf(folder), before);
    }
    await assert.rejects(simulateLake({ folder: join(added, '.truth.json') }), { message: /is a file/ });
  });

  it('refuses options that make no sense before it writes anything', async () => {
    const folder = join(folderOf(), 'lake');
    for (const options of [
      ...[{ vehicles: 0 }, { hours: 1.5 }, { seed: NaN }, { fixSeconds: 0 }, { periodMinutes: -1 }],
      ...[{ start: '2019-02-30' }, { start: '1950-01-01' }, { organization: ' ' }, { folder: 's3://bucket/lake' }],
    ]) {
      await assert.rejects(simulateLake({ folder, ...options }), { name: 'UsageError' });
    }
    assert.ok(!existsSync(folder));
  });
});
