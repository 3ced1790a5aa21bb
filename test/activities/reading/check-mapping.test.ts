import assert from 'node:assert/strict';
import { parseMapping } from '../../../activities/mapping';
import { checkMapping } from '../../../activities/reading';
import { fileOf } from './read-all';
import { AT, update } from './samples';
import { parquetOf } from './write-parquet';

const check = (entry, ...contents) =>
  checkMapping(
    parseMapping({ files: [entry] }),
    contents.map((content, n) => fileOf(content, `gps/${n}.data`)),
  );
const POSITIONS = { holds: 'positions' };
const GOOD = `vehicle,time,lat,lng\na,${AT},1,1\n`;

describe('checkMapping', () => {
  it('names a wrong heading with its near match, in every format', async () => {
    const files = [
      GOOD.replace('lat', 'latitude'),
      JSON.stringify({ vehicle: 'a', time: AT, latitude: 1, lng: 1 }),
      await parquetOf({ vehicle: ['a'], time: [AT], latitude: [1.5], lng: [1.5] }),
    ];
    const message = /files\[0\].fields.lat is "lat", which gps\/0.data does not have. Did you mean "latitude"\?/;
    for (const file of files) await assert.rejects(check(POSITIONS, file), { name: 'UsageError', message });
  });

  it("names a wrong envelope's field, and a field that only later records would miss", async () => {
    await assert.rejects(check({ under: 'paylod' }, JSON.stringify({ payload: update() })), {
      message: /under is "paylod".*"payload"/,
    });
    const pause = JSON.stringify({ vehicle: 'a', start: AT, finished: AT });
    await assert.rejects(check({ holds: 'breaks' }, pause), { message: /fields.finish.*"finished"/ });
  });

  it('leaves one odd file, an error page or a broken file for the loading to name', async () => {
    assert.deepEqual(await check(POSITIONS, 'a,b,c\n', GOOD), []);
    assert.deepEqual(await check(POSITIONS, '<html>Busy</html>', '', 'PAR1 and no more'), []);
  });

  it('only warns where records may just have had no position', async () => {
    const [warning] = await check(POSITIONS, JSON.stringify({ vehicle: 'a', time: AT, battery: 80 }));
    assert.match(warning, /fields.lat is "lat"/);
  });

  it('warns of a glob that misses the files by their folder', async () => {
    assert.match((await check({ ...POSITIONS, match: '*.data' }, GOOD))[0], /Write "\*\*\/\*.data"/);
    assert.deepEqual(await check({ ...POSITIONS, match: 'breaks/**' }, GOOD), []);
  });
});
