import assert from 'node:assert/strict';
import { loadLake, openLake } from '../../../index';
import { drive, hourFolder, jsonLines, writeLake } from '../../support/lakes';
import { newWarehouse } from '../../support/warehouses';

describe('a file of junk in a lake', () => {
  it('fails by name, stores no reject, and costs no other file @long', async () => {
    const junk = 'no event\n'.repeat(110_000);
    const folder = writeLake({
      [`${hourFolder(0)}/junk.txt`]: junk,
      [`${hourFolder(0)}/late-start.txt`]: junk + jsonLines(drive('a', 0, 3000)),
    });
    const warehouse = await newWarehouse('sqlite');
    const { files, events, failures } = await loadLake(warehouse, await openLake(folder));
    assert.deepEqual(
      [files.loaded, events, failures[0].path],
      [1, { read: 113_001, rejected: 110_000 }, `${hourFolder(0)}/junk.txt`],
    );
    assert.match(failures[0].reason, /nearly all rejects, 110,000 of its first 110,000 records.*line 1, "no event"/);
    assert.deepEqual(await warehouse.db('rejected_events').distinct().pluck('path'), [
      `${hourFolder(0)}/late-start.txt`,
    ]);
  });
});
