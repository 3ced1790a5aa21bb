import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { writeLake } from '../support/lakes';
import { CITIES, draftLake, filesOf, fleetOf, tracksBy, tracksOf } from './init-support';

const { athens, beijing, denver, dublin, helsinki, rio, rome, vienna } = CITIES;
const one = () => 'export.csv';
const dayFirst = ({ local }) => local.replace(/(\d+)-(\d+)-(\d+)/, '$3/$2/$1');
const secondsOf = ({ local }) => (Date.parse(`${local}Z`) % 86_400_000) / 1000;

/** The doubt that keeps `init` from writing, or null after a check that its mapping gives the rows' tracks. */
async function doubtAbout(rows, files, options) {
  const lake = writeLake(files);
  const { settings, guesses } = await draftLake(lake, options);
  const open = guesses.find(({ value }) => value === null);
  if (open) return [open.doubt, ...(open.tried ?? [])].join('\n');
  const [found, wanted] = [await tracksBy(settings, lake), tracksOf(rows)];
  assert.ok(found.join('\n') === wanted.join('\n'), `${found.length} of ${wanted.length}: ${JSON.stringify(settings)}`);
  return null;
}

describe('init, on the shapes in which fleets publish', () => {
  const SHAPES = {
    'lines, trips, a date and stops beside the vehicle, with no heading': [
      fleetOf(dublin, { vehicles: 30 }),
      () => 'siri.20240120.csv',
      (r) =>
        `${r.ms}000,${r.line},0,00${r.line}0001,2024-01-20,${r.trip},SL,0,${r.lng},${r.lat},${r.course - 99},${r.id},${r.stop},0`,
    ],
    'a file for each taxi, with a fix in ten minutes': [
      fleetOf(beijing, { everyS: 600, vehicles: 3 }),
      (r) => `taxi_log/${r.id}.txt`,
      (r) => `${r.id},${r.local},${r.lng},${r.lat}`,
    ],
    'files named by words, more than are opened': [
      fleetOf(denver, { vehicles: 60, fixes: 8 }),
      (r) => `new_${[...String(r.id)].map((digit) => 'abcdefghik'[digit]).join('')}.txt`,
      (r) => `${r.lat} ${r.lng} ${r.trip % 2} ${r.ms / 1000}`,
    ],
    'a point with its latitude first, which only the offset shows': [
      fleetOf(rome),
      one,
      (r) => `${r.id};${r.local}.000166+01;POINT(${r.lat} ${r.lng})`,
    ],
    'a date, a clock, and metres of a grid beside the degrees': [
      fleetOf(athens),
      one,
      (r) => `0${r.id};1;${dayFirst(r).replace(' ', ';')};${r.lng};${r.lat};${r.metres + 486_000.8};4207588.10`,
    ],
    'a folder for each vehicle, far above its files': [
      fleetOf(beijing, { apartH: 30, vehicles: 3 }),
      (r) => `Data/0${r.id}/Trajectory/${r.local.slice(0, 10).replaceAll('-', '')}0${r.trip % 2}5304.plt`,
      (r) => `${r.lat},${r.lng},0,${r.course},${r.ms / 864e5 + 25_569},${r.local.replace(' ', ',')}`,
    ],
    'seconds since midnight beside an odometer': [
      fleetOf(denver),
      one,
      (r) => `${r.trip},${r.stop},20JAN2024:00:00:00,${r.id},${r.metres},${secondsOf(r)},${r.lng},${r.lat},12`,
      'EVENT_NO_TRIP,EVENT_NO_STOP,OPD_DATE,VEHICLE_ID,METERS,ACT_TIME,GPS_LONGITUDE,GPS_LATITUDE,GPS_SATELLITES\n',
    ],
    'a clock in the rows, with the day and the vehicle in the path': [
      fleetOf(rio),
      (r) => `20240120/B${r.id}.csv`,
      (r) => `${r.local.slice(11)},${r.lat},${r.lng}`,
      'hora,latitude,longitude\n',
    ],
    'a clock as digits': [
      fleetOf(denver),
      one,
      (r) => `${r.id},20240120,${Number(r.local.slice(11).replaceAll(':', ''))},${r.lat},${r.lng}`,
      'unit,date,time,lat,lon\n',
    ],
    'terse names, and the day of service': [
      fleetOf(helsinki),
      one,
      (r) =>
        `${r.line},1,22,${r.id},${r.ms / 1000},${r.speed},${r.course},${r.lat},${r.lng},2024-01-20,${r.trip},11:50`,
      'desi,dir,oper,veh,tsi,spd,hdg,lat,long,oday,jrn,start\n',
    ],
    'a vehicle, its trip and a day in the name of each file': [
      fleetOf(vienna),
      (r) => `W-${r.id}_trip${r.trip}_2024-01-20.csv`,
      (r) => `${r.iso},${r.lat},${r.lng},${r.speed}`,
      'time,lat,lon,v\n',
    ],
    'headings that are swapped': [fleetOf(rio), one, (r) => `${r.id},${r.iso},${r.lng},${r.lat}`, 'bus,time,lat,lon\n'],
    'vehicles that drive on different days, beside a column that never changes': [
      fleetOf(vienna, { apartH: 24 }),
      (r) => `truck ${r.id}.csv`,
      (r) => `${r.iso},${r.lat},${r.lng},logger`,
      'time,lat,lon,source\n',
    ],
    'one vehicle, with a file for each day and no id': [
      fleetOf(vienna, { vehicles: 1, fixes: 300, everyS: 600 }),
      (r) => `${r.iso.slice(0, 10)}.csv`,
      (r) => `${r.iso},${r.lat},${r.lng},${r.speed}`,
      'time,lat,lon,v\n',
    ],
    'a name that says vehicle, and holds a line': [
      fleetOf(vienna),
      one,
      (r) => `${r.line},${r.id},${r.iso},${r.lat},${r.lng}`,
      'bus,id,time,lat,lon\n',
    ],
    'two organizations with the same numbers, and plates that look like dates': [
      fleetOf(vienna),
      one,
      (r) => `${r.line},12-AB-3${r.id % 2},${r.iso},${r.lat},${r.lng}`,
      'agency,vehicle_position_vehicle_id,time,lat,lon\n',
    ],
    'a time in UTC that does not say so, beside an epoch with no name': [
      fleetOf(vienna),
      one,
      (r) => `${r.id},${r.iso.slice(0, 19)},${r.ms},${r.lat},${r.lng}`,
      'bus,time,e,lat,lon\n',
    ],
    'times with the offset of a server far away': [
      fleetOf(denver),
      one,
      (r) => `${r.id},${new Date(r.ms + 5.5 * 36e5).toISOString().replace('Z', '+05:30')},${r.lat},${r.lng}`,
      'bus,time,lat,lon\n',
    ],
    "each trip's origin and destination beside the position": [
      fleetOf(denver),
      one,
      (r) => `${r.id},${r.iso},39.7001,-104.9001,${r.lat},${r.lng},39.${r.trip},-104.${r.trip}`,
      'vehicle_no,ping_time,org_lat,org_lon,curr_lat,curr_lon,des_lat,des_lon\n',
    ],
    "a history beside each vehicle's last position": [
      fleetOf(helsinki),
      (r) => `${r.id}.json`,
      (r) => {
        const history = Array(4).fill({ timestamp: r.local, coords: [+r.lng, +r.lat] });
        return JSON.stringify({ id: r.id, last_location: { coords: [24.95, 60.25] }, history });
      },
    ],
    "one logger's tracks, each with a name": [
      fleetOf(vienna, { vehicles: 1 }),
      one,
      (r) => `Drive ${r.trip},${r.iso},${r.lat},${r.lng}`,
      'name,time,lat,lon\n',
    ],
    'a row number, and when the server received each fix': [
      fleetOf(vienna).map((row, n) => ({ ...row, n })),
      one,
      (r) => `${r.n},${r.id},${r.ms + 2000 + r.course},${r.ms},${r.lat},${r.lng}`,
      'id,a,b,c,lat,lon\n',
    ],
  };
  for (const [shape, [rows, ...form]] of Object.entries(SHAPES)) {
    it(`reads ${shape}`, async () => assert.equal(await doubtAbout(rows, filesOf(rows, ...form)), null));
  }

  it('leaves out the papers and lists that lie beside the data', async () => {
    const rows = fleetOf(denver);
    const files = filesOf(
      rows,
      (r) => `${r.id}.txt`,
      (r) => `${r.lat} ${r.lng} ${r.ms / 1000}`,
    );
    const others = {
      'README.txt': 'Taxis.\n',
      '_cabs.txt': '<cab id="a" updates="2"/>\n<cab id="b" updates="3"/>\n',
      'notes.txt': 'The taxis were followed for a month.\nSee the paper.\n',
      'map.png': '\x89PNG',
      'stops.txt': 'stop_id,stop_lat,stop_lon\n1,39.7,-104.9\n',
    };
    assert.equal(await doubtAbout(rows, { ...files, ...others }), null);
  });

  it('does not leave out the file of a vehicle that has no positions yet', async () => {
    const [rows, historyOf] = [
      fleetOf(denver, { vehicles: 1 }),
      (some) => some.map(({ iso, lat, lng }) => ({ time: iso, lat, lng })),
    ];
    const lake = writeLake({
      'anna.json': JSON.stringify({ van: 'anna', history: historyOf(rows) }),
      'berta.json': JSON.stringify({ van: 'berta', history: [] }),
      'clara.json': '<html><title>Bad Gateway</title></html>',
    });
    assert.deepEqual(
      (await draftLake(lake)).settings.files.map(({ holds }) => holds),
      ['positions'],
    );
  });

  it("finds a roster's vehicles and names, and takes a label that is set", async () => {
    const month = join(__dirname, '..', 'cases', 'month');
    const { settings } = await draftLake(join(month, 'lake'), { keys: { 'fields.label': 'route' } });
    const { files } = JSON.parse(readFileSync(join(month, 'fleetmeter.json'), 'utf8'));
    assert.deepEqual(...[settings.files, files].map((entries) => entries.map(({ holds, fields }) => [holds, fields])));
  });

  it('finds out beyond its sample which id is the vehicle @long', async () => {
    const rows = fleetOf(denver, { vehicles: 3, fixes: 21_000, everyS: 2 }).sort((a, b) => a.id - b.id);
    const lake = writeLake({ 'a.csv': rows.map((r) => `77,${r.id},${r.ms},${r.lat},${r.lng}\n`).join('') });
    assert.equal((await draftLake(lake)).settings.files[0].fields.vehicle, '#2');
  });

  const DOUBTS = {
    'several vehicles with no id': [
      [fleetOf(vienna), one, (r) => `${r.iso},${r.lat},${r.lng},${r.course}`, 'time,lat,lon,c\n'],
      /nothing holds as the vehicle/,
    ],
    'times that have lost their seconds': [
      [
        fleetOf(vienna, { vehicles: 1, everyS: 10, fixes: 400 }),
        one,
        (r) => `7,${r.local.slice(0, 16)},${r.lat},${r.lng},${r.speed}`,
        'bus,time,lat,lon,v\n',
      ],
      /"bus": \d+% of its hops join two places at one instant/,
    ],
    'coordinates that lie on land either way': [
      [fleetOf(vienna), one, (r) => `${r.id},${r.iso},${r.lng},${r.lat}`],
      /several ways.*Asia\/Aden.*Europe\/Vienna/s,
      { 'fields.lat': '#4' },
    ],
    'longitudes that have lost their sign': [
      [fleetOf(denver), one, (r) => `${r.id},${r.local}-07:00,${r.lat},${-r.lng}`, 'bus,time,lat,lon\n'],
      /Asia\/Shanghai, where the clocks do not have the times' offset/,
    ],
    'an offset that fits the coordinates only against their names': [
      [
        fleetOf({ ...vienna, offsetH: 3 }),
        one,
        (r) => `${r.id},${r.local}+03:00,${r.lat},${r.lng}`,
        'bus,time,lat,lon\n',
      ],
      /several ways/,
      { 'fields.lat': 'lat' },
    ],
    'coordinates in millionths': [
      [
        fleetOf(vienna),
        one,
        (r) => `${r.id},${r.iso},${r.lat.replace('.', '')},${r.lng.replace('.', '')}`,
        'bus,time,lat,lon\n',
      ],
      /no degrees/,
    ],
    'a clock with no date': [
      [fleetOf(beijing), one, (r) => `${r.id},${r.local.slice(11)},${r.lng},${r.lat}`],
      /neither the rows nor the path have a date/,
      { 'values.day': '2024-01-20' },
    ],
    'seconds that no heading names': [
      [fleetOf(denver), one, (r) => `${r.id},2024-01-20,${r.metres},${secondsOf(r)},${r.lng},${r.lat}`],
      /No heading names the time/,
      { 'fields.time': '#2+#4' },
    ],
    'files that may be those of several vehicles, or of one': [
      [fleetOf(vienna, { apartH: 24 }), (r) => `W${r.id}.csv`, (r) => `${r.iso},${r.lat},${r.lng}`, 'time,lat,lon\n'],
      /Several ids hold/,
      { path: '<vehicle>.csv', 'fields.vehicle': 'vehicle' },
    ],
    'a trip in one encoded line': [
      [
        fleetOf(vienna),
        one,
        (r) =>
          `${r.id},${r.iso},${r.lat},${r.lng},${'_p~iF~ps|U'.repeat(5)}${String.fromCharCode(63 + (r.course % 26), 64 + (r.speed % 26))}`,
        'taxi,time,lat,lon,route\n',
      ],
      /whole trip/,
    ],
  };
  for (const [shape, [[rows, ...form], doubt, keys]] of Object.entries(DOUBTS)) {
    it(`asks about ${shape}`, async () => {
      assert.match(await doubtAbout(rows, filesOf(rows, ...form)), doubt);
      if (keys) assert.equal(await doubtAbout(rows, filesOf(rows, ...form), { keys }), null);
    });
  }

  it('asks whether the day comes first where neither the dates, the path nor the place say', async () => {
    const rows = fleetOf(dublin).map((row) => ({
      ...row,
      ms: row.ms - 17 * 864e5,
      local: row.local.replace('-20', '-03'),
    }));
    const files = filesOf(rows, one, (r) => `${r.id},${dayFirst(r)},${r.lat},${r.lng}`, 'bus,time,lat,lon\n');
    assert.match(await doubtAbout(rows, files), /whether the day or the month comes first/);
    assert.equal(await doubtAbout(rows, files, { answers: { dates: 'day-first' } }), null);
  });

  it('never misreads unnamed columns in any order, and reads most', async () => {
    const others = ['line', 'trip', 'speed', 'course', 'metres', 'stop'];
    const shape = fc.record({
      city: fc.constantFrom(athens, beijing, denver, dublin, rio),
      vehicles: fc.constantFrom(1, 2, 5, 20),
      everyS: fc.constantFrom(5, 30, 120, 600),
      seed: fc.integer({ min: 1000, max: 1e9 }),
      time: fc.constantFrom('ms', 'iso', 'local'),
      names: fc
        .subarray(others)
        .chain((some) => fc.shuffledSubarray([...some, 'id', 'time', 'lat', 'lng'], { minLength: some.length + 4 })),
    });
    const numRuns = 25;
    let read = 0;
    const check = async ({ city, names, time, ...options }) => {
      const rows = fleetOf(city, options);
      const doubt = await doubtAbout(
        rows,
        filesOf(rows, one, (r) => names.map((name) => r[name === 'time' ? time : name]).join()),
      );
      if (!doubt) read++;
    };
    await fc.assert(fc.asyncProperty(shape, check), { seed: 22, numRuns, endOnFailure: true });
    assert.ok(read >= 0.9 * numRuns, `${read} of ${numRuns}`);
  });
});
