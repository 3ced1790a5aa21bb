import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assertMetres } from '../support/assert-expected';
import { BIN, exits, ingestArgs, run, startCommand } from '../support/command';
import { holdLock } from '../support/hold';
import { drive, fix, hourFolder, hourlyLake, lifecycle, period, ROOT, writeLake } from '../support/lakes';
import { newDatabaseUrl } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { cleanTables, loadedUrl, newWarehouse, publicTables } from '../support/warehouses';

const FROM = ['start-workflow', '--from', '2019-06-01'];

describe('start-workflow', () => {
  it("runs the demo with no settings, says so, finds its true distances, and keeps it from a user's data", async () => {
    const cwd = tempFolder('cwd');
    const [plain, json] = await Promise.all([run(FROM, { cwd }), run([...FROM, '--json'], { cwd })]);
    assert.match(plain.stderr, /demo lake.*\n.*--source/);
    assert.match(plain.stdout, /Period .* Vehicles +Average km\ndemo +morning-peak .* 12 +\d+\.\d{3}\n/);
    assert.match(
      plain.stdout,
      /Demo average: \d+\.\d{3} km.*demo\/warehouse.sqlite.*fleetmeter report --out report.html\n$/s,
    );
    assert.doesNotMatch(plain.stderr + json.stderr, /webpack|INFO|WARN|\{/);

    const truth = JSON.parse(readFileSync(join(cwd, '.fleetmeter/demo/lake/.truth.json'), 'utf8'));
    assert.equal(json.json.periods.length, truth.periods.length);
    for (const [n, { vehicles }] of truth.periods.entries()) {
      const mean = (key) => vehicles.reduce((sum, vehicle) => sum + vehicle[key], 0) / vehicles.length;
      assertMetres(json.json.periods[n].average_raw_distance_m, mean('rawDistanceM'), 'raw');
      assertMetres(
        json.json.periods[n].average_distance_m,
        mean('trueDistanceM'),
        'true',
        mean('trueDistanceM') * 0.02,
      );
    }

    const own = await run([...FROM, '--json'], { cwd, env: { FLEETMETER_SOURCE: hourlyLake(1) } });
    assert.deepEqual([own.json.demo, own.json.periods.map((row) => row.period_id)], [false, ['p0']]);
  });

  it("clears the demo out of a warehouse for a real lake, and refuses the demo in a real lake's @long", async () => {
    const env = { DATABASE_URL: await newDatabaseUrl('mysql') };
    const lake = hourlyLake(2);
    await run([...FROM, '--to', '2019-06-01T07'], { env });
    assert.match((await run([...FROM, '--source', lake], { env })).stderr, /holds the demo/);
    assert.match((await run([...FROM, '--lake-moved'], { env, status: 1 })).stderr, /never mixed/);
    assert.deepEqual(await publicTables(env.DATABASE_URL), await cleanTables(lake));
  });

  it('prints one JSON document through npm, with paths taken from where it was typed', async () => {
    const cwd = tempFolder('cwd');
    cpSync(hourlyLake(3), join(cwd, 'lake'), { recursive: true });
    const args = ['--from', '2019-06-01T13', '--to', '2019-06-01T13', '--source', 'lake', '--json'];
    const { json } = await run(['--prefix', ROOT, 'run', 'start-workflow', '--', ...args], { bin: ['npm'], cwd });
    assert.match(json.workflow_id, /^ingest-2019-06-01T13-to-2019-06-01T13-\w{6}$/);
    assert.deepEqual(
      [json.files, json.events],
      [
        { loaded: 1, unchanged: 0, failed: 0 },
        { read: 12, rejected: 0 },
      ],
    );
    const [{ organization_id, period_id, vehicles, average_distance_m }] = json.periods;
    assert.deepEqual(
      [organization_id, period_id, vehicles, json.average_distance_m],
      ['org', 'p1', 1, average_distance_m],
    );
    assertMetres(average_distance_m, 5563.771, 'average');
  });

  it('averages over vehicle-periods, not over periods', async () => {
    const events = [
      period('one', 0, 10),
      period('two', 20, 30),
      period('none', 40, 50),
      ...drive('v1', 0, 10),
      fix('v1', 20, 52),
      fix('v2', 20, 52),
    ];
    const { json } = await run(
      ingestArgs(writeLake({ [`${hourFolder(0)}/a.txt`]: events }), await newDatabaseUrl('sqlite'), '--json'),
    );
    assertMetres(json.average_distance_m, 5563.771 / 3, 'average');
    assert.equal(json.periods[2].average_distance_m, null);
  });

  it('warns of rejects by reason, of files in no hour and of broken breaks, and keeps escapes off the terminal', async () => {
    const lake = writeLake({
      [`${hourFolder(0)}/a.txt`]: [
        period('\u001b[2Jp', 0, 10),
        ...drive('v1', 0, 10),
        '{"cut',
        fix('v1', 3, 91),
        fix('v1', 4, 92),
        lifecycle('break_begin', 'v1', 8, 'b'),
      ],
      'notes\u001b.txt': 'hello',
    });
    const { stdout, stderr } = await run(ingestArgs(lake, await newDatabaseUrl('sqlite')));
    assert.match(
      stderr,
      /3 records rejected.*\n +2 × invalid location, as in 2019\/06\/01\/12\/a.txt line 14:\n.*91.*\n +1 × broken/,
    );
    assert.match(stderr, /1 file left out.*\n +notes\\u001b.txt/);
    assert.match(stderr, /warning: 1 break has no end/);
    assert.ok(stdout.includes('\\u001b[2Jp') && !(stdout + stderr).includes('\u001b'));
  });

  it('exits 1 past --max-rejected, after loading what is good @long', async () => {
    const lake = writeLake({ [`${hourFolder(0)}/bad.txt`]: 'a\nb\nc\n' }, hourlyLake(1));
    const url = await newDatabaseUrl('sqlite');
    const limited = (limit, status) =>
      run(ingestArgs(lake, url, '--force', '--json', '--max-rejected', limit), { status });
    const { json } = await limited('2', 1);
    assert.match(json.error, /3 of 15 records were rejected, more than the 2 allowed/);
    assert.deepEqual(await publicTables(url), await cleanTables(lake));
    await Promise.all([limited('3', 0), limited('20%', 0), limited('19.9%', 1)]);
  });

  it('says which hours the lake holds when the range has none @long', async () => {
    const { stderr } = await run(['start-workflow', '--from', '2020-01-01', '--source', hourlyLake(3)]);
    assert.match(stderr, /no partitions.*2020-01-01T00.*holds 3 hours, from 2019-06-01T12 to 2019-06-01T14/);
  });

  it('takes a lake that has moved only with --lake-moved, and loads nothing again', async () => {
    const [lake, moved] = [hourlyLake(2), hourlyLake(2)];
    const url = await loadedUrl(lake);
    assert.match((await run(ingestArgs(moved, url), { status: 1 })).stderr, /holds the lake .*--lake-moved/);
    assert.deepEqual((await run(ingestArgs(moved, url, '--lake-moved', '--json'))).json.files, {
      loaded: 0,
      unchanged: 2,
      failed: 0,
    });
    await run(ingestArgs(lake, url), { status: 1 });
  });

  it('lists what it would load with --dry-run, and changes nothing', async () => {
    const lake = hourlyLake(2);
    const fresh = await run([...FROM, '--source', lake, '--dry-run']);
    assert.match(fresh.stdout, /new .* 2019\/06\/01\/12\/events.txt\n.*\n\nWould load 2 files/);
    assert.deepEqual(readdirSync(fresh.cwd), []);

    const url = await loadedUrl(lake, 'mysql');
    const before = await publicTables(url);
    writeLake({ [`${hourFolder(1)}/events.txt`]: [], [`${hourFolder(2)}/late.txt`]: [] }, lake);
    const { json } = await run(ingestArgs(lake, url, '--dry-run', '--json'));
    assert.deepEqual([json.files.unchanged, json.to_load.map(({ why }) => why)], [1, ['changed', 'new']]);
    assert.deepEqual(await publicTables(url), before);
  });

  it('draws a bar on a terminal, and plain lines elsewhere @long', async () => {
    const warehouse = await newWarehouse('mysql');
    const held = await holdLock(warehouse, 'hour 2019-06-01T13');
    const env = { FLEETMETER_SOURCE: hourlyLake(2), DATABASE_URL: warehouse.url, TERM: 'xterm' };
    const terminal = startCommand(['-qec', [process.execPath, BIN, ...FROM].join(' '), '/dev/null'], {
      bin: ['script'],
      env,
    });
    const piped = startCommand(FROM, { env });
    await terminal.prints(/█{10}░{10} Loading: 1 of 2 hours/);
    await piped.prints(/^Loading: 1 of 2 hours.*\n/m);
    await held.release();
    await exits(terminal);
    assert.doesNotMatch((await exits(piped)).stderr, /[\r█]/);
  });
});

describe('simulate', () => {
  it('writes a lake of the size asked for', async () => {
    const { cwd, stdout } = await run(['simulate', '--out', 'lake', '--vehicles', '3', '--hours', '2', '--seed', '5']);
    const { options } = JSON.parse(readFileSync(join(cwd, 'lake/.truth.json'), 'utf8'));
    assert.deepEqual([options.vehicles, options.hours, options.seed], [3, 2, 5]);
    assert.ok(existsSync(join(cwd, 'lake/2019/06/01/07')) && stdout.includes('start-workflow --from'));
  });
});
