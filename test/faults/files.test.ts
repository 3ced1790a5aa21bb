import assert from 'node:assert/strict';
import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { BIN, ingestArgs, run } from '../support/command';
import { drive, hourFolder, hourlyLake, jsonLines, writeLake } from '../support/lakes';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { cleanTables, publicTables } from '../support/warehouses';

/** Root reads any file, unless it gives up the capabilities to. */
const bin = [
  ...(process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : []),
  process.execPath,
  BIN,
];

describe('files that cannot be read', () => {
  it('are named and fail the run after all else is done, and the next run tries them again @long', async () => {
    const [cut, locked, gone] = ['cut.txt.gz', 'locked.txt', 'gone.txt'].map((name) => `${hourFolder(0)}/${name}`);
    const packed = gzipSync(jsonLines(drive('v2', 0, 10)));
    const lake = writeLake(
      { [cut]: packed.subarray(0, -12), [locked]: drive('v3', 0, 10), [gone]: packed.subarray(0, 30) },
      hourlyLake(3),
    );
    chmodSync(join(lake, locked), 0);
    chmodSync(join(lake, hourFolder(2)), 0);
    const url = await newDatabaseUrl('mysql');

    const { json, stderr } = await run(ingestArgs(lake, url, '--json'), { bin, status: 1 });
    assert.deepEqual(json.files, { loaded: 2, unchanged: 0, failed: 4 });
    assert.deepEqual(
      json.periods.map(({ period_id, vehicles }) => [period_id, vehicles]),
      [
        ['p0', 1],
        ['p1', 1],
      ],
    );
    for (const path of [cut, locked, gone, hourFolder(2)]) assert.ok(stderr.includes(path), stderr);
    assert.match(stderr, /locked.txt: .*permission/i);
    assert.equal((await publicTables(url)).failed_files.length, 4);
    assert.equal((await run(ingestArgs(lake, url, '--json'), { bin, status: 1 })).json.files.failed, 4);

    chmodSync(join(lake, locked), 0o644);
    chmodSync(join(lake, hourFolder(2)), 0o755);
    rmSync(join(writeLake({ [cut]: packed }, lake), gone));
    assert.deepEqual((await run(ingestArgs(lake, url, '--json'), { bin })).json.files, {
      loaded: 3,
      unchanged: 2,
      failed: 0,
    });
    assert.deepEqual(await publicTables(url), await cleanTables(lake));
  });
});
