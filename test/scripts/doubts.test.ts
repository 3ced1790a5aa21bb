import assert from 'node:assert/strict';
import { ingestArgs, run } from '../support/command';
import { drive, fix, hourFolder, lifecycle, period, writeLake } from '../support/lakes';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { temporalClient } from '../support/workflows';

const ROLLOVER_MINUTES = 1024 * 7 * 24 * 60;
const codesOf = ({ warnings }) => warnings.map(({ code }) => code).sort();

describe('what is wrong with the data', () => {
  let env;
  before(async () => (env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address }));

  it('shows as a doubt wherever the figure goes', async () => {
    const twin = Array.from({ length: 30 }, (_, n) => fix('v', n + 0.5, 52.4 + 0.005 * n, { lng: 13.7 }));
    const lake = writeLake({
      [`${hourFolder(0)}/a.txt`]: [period('p', 0, 30), ...drive('v', 0, 30), ...twin, ...drive('w', 0, 30)],
    });
    const url = await newDatabaseUrl('sqlite');
    const { json } = await run(ingestArgs(lake, url, '--json'), { env });
    assert.deepEqual([codesOf(json), json.periods[0].doubtful_vehicles], [['doubtful_distances'], 1]);
    const { summary } = await (await temporalClient()).workflow.getHandle(json.workflow_id).result();
    assert.match(summary, /Doubtful distances: 1/);
    const again = await run(ingestArgs(lake, url), { env });
    assert.match(again.stdout, /Doubtful\n.* 1\n/);
    assert.match(again.stderr, /1 distance is doubtful.*two_devices, as for vehicle v in period p.*Check/s);

    const read = (...args) => run([...args, '--database', url]);
    const exported = async (subject, column) =>
      (await read('export', subject, '--format', 'json')).json.map((row) => row[column]);
    assert.deepEqual(codesOf((await read('status', '--json')).json), ['doubtful_distances']);
    assert.deepEqual(await exported('periods', 'doubtful_vehicles'), [1]);
    assert.deepEqual(await exported('vehicles', 'doubt'), ['two_devices', null]);
    assert.deepEqual(new Set(await exported('tracks', 'doubt')), new Set(['two_devices', null]));
    assert.match((await read('explain', '--period', 'p', '--vehicle', 'v')).stdout, /doubtful \(two_devices\).*Check/s);
    assert.match((await read('report', '--out', '/dev/stdout')).stdout, /It includes 1 doubtful distance/);
  });

  it('is told by the run that loads it, whatever its times, and not by a run over other hours @long', async () => {
    const lake = writeLake({
      [`${hourFolder(0)}/a.txt`]: [
        period('p', 600, 630),
        ...[600, 601, 602].map((at) => fix('v', at - ROLLOVER_MINUTES, 52.4, { at })),
        lifecycle('break_begin', 'v', 900, 'b'),
      ],
      [`${hourFolder(48)}/b.txt`]: [period('q', 2880, 2890), fix('v', 2881, 52.4)],
    });
    const url = await newDatabaseUrl('sqlite');
    const hour = (from) =>
      run(['start-workflow', '--from', from, '--to', from, '--source', lake, '--database', url, '--json'], { env });
    const first = await hour('2019-06-01T12');
    assert.deepEqual(first.json.warnings, (await run(['status', '--json', '--database', url])).json.warnings);
    assert.deepEqual(codesOf(first.json), ['break_no_end', 'empty_periods', 'fixes_in_no_period', 'misdated_fixes']);
    assert.match(first.stderr, /GPS week\s+rollover/);
    assert.deepEqual((await hour('2019-06-03T12')).json.warnings, []);
  });
});
