import assert from 'node:assert/strict';
import { readStatus } from '../../../activities/status';
import { dateOf, fileOf, MAPPING, trip, upload } from '../../support/depot';
import { writeLake } from '../../support/lakes';
import { ingestDirectly, newWarehouse } from '../../support/warehouses';

describe('the warning of files that are not UTF-8', () => {
  it('names those files, within the dates that are asked for', async () => {
    const path = fileOf(0, 10, 'gps-old.csv');
    const lake = writeLake({ [path]: Buffer.from(trip('Köln 1', 0, 10), 'latin1'), ...upload('a', 1, 10) });
    const warehouse = await newWarehouse('sqlite');
    await ingestDirectly(warehouse, lake, { mapping: MAPPING });
    const warning = async (filter) =>
      (await readStatus(warehouse, filter)).warnings.find(({ code }) => code === 'not_utf8');
    const { count, examples } = await warning();
    assert.deepEqual([count, examples], [1, [path]]);
    assert.equal(await warning({ from: dateOf(1) }), undefined);
  });
});
