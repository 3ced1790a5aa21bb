import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, ingestArgs, run } from '../support/command';
import { drive, hourFolder, lifecycle, period, ROOT, writeLake } from '../support/lakes';
import { newDatabaseUrl, sharedTemporal } from '../support/servers/shared-servers';
import { tempFolder } from '../support/servers/temp-folder';
import { released, RELEASES } from './releases';

/** Every key of a document at any depth, with the type of its value. */
function shapeOf(value, path = '') {
  if (value === null) return [];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) =>
    Array.isArray(value) ? shapeOf(inner, `${path}[]`) : [`${path}.${key}`, ...shapeOf(inner, `${path}.${key}`)],
  );
}

async function flagsOf(bin, ...path) {
  const { stdout } = await run([...path, '--help'], { bin });
  const subcommands = [...(stdout.split('Commands:')[1] ?? '').matchAll(/^ {2}(?!help)([a-z-]+)/gm)];
  const deeper = [];
  for (const [, name] of subcommands) deeper.push(...(await flagsOf(bin, ...path, name)));
  return [...stdout.matchAll(/^ {2}(?:-\w, )?(--[a-z-]+(?: <)?)/gm)]
    .map(([, flag]) => [...path, flag].join(' '))
    .concat(deeper);
}

async function outputsOf(bin) {
  const events = [period('p', 0, 30), ...drive('v', 0, 40), lifecycle('break_begin', 'v', 20, 'b'), 'no event'];
  const lake = writeLake({ [`${hourFolder(0)}/events.txt`]: events, 'stray.txt': '' });
  const url = await newDatabaseUrl('sqlite');
  const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address, FLEETMETER_SOURCE: lake, DATABASE_URL: url };
  const json = async (...args) => (await run(args, { env, bin })).json;
  const outputs = {
    dryRun: await json(...ingestArgs(lake, url, '--json', '--dry-run')),
    run: await json(...ingestArgs(lake, url, '--json')),
    status: await json('status', '--json'),
    explain: await json('explain', '--period', 'p', '--vehicle', 'v', '--json'),
    geojson: await json('export', 'tracks', '--format', 'geojson'),
    detached: await json(...ingestArgs(lake, url, '--json', '--detach')),
    schedule: await run(['schedule', 'create'], { env, bin }).then(() => json('schedule', 'show', '--json')),
  };
  const places = [];
  for (const subject of ['periods', 'vehicles', 'rejects', 'tracks']) {
    const columns = Object.keys((await json('export', subject, '--format', 'json'))[0]);
    places.push(...columns.map((column, n) => `column ${n} of ${subject} is ${column}`));
  }
  return [...shapeOf(outputs), ...places];
}

function assertAllKept(before, now, least) {
  assert.ok(before.length >= least, `only ${before.length} were found`);
  assert.deepEqual(
    before.filter((name) => !now.includes(name)),
    [],
  );
}

for (const format of Object.keys(RELEASES)) {
  describe(`a program written against the release of format ${format} @long`, function () {
    this.timeout(900_000);
    let old;
    before(async () => (old = await released(format)));
    const ofBoth = (read) => Promise.all([old.bin, [process.execPath, BIN]].map((bin) => read(bin)));

    it('finds every command and flag', async () => assertAllKept(...(await ofBoth(flagsOf)), 100));

    it('finds every JSON key with its type, and every exported column in its place', async () =>
      assertAllKept(...(await ofBoth(outputsOf)), 300));

    it('finds every npm script and entry point', () => {
      const namesIn = (folder) => {
        const { scripts, exports, bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
        return [scripts, exports, bin].flatMap(Object.keys);
      };
      assertAllKept(namesIn(old.folder), namesIn(ROOT), 20);
    });

    it("finds the library's every export, as a value and as a type", async () => {
      const valuesIn = async (folder) => {
        const script = `console.log(JSON.stringify(['fleetmeter', 'fleetmeter/workflows'].flatMap((name) =>
          Object.entries(require(name)).map(([key, value]) => [name, key, typeof value].join(' ')))))`;
        return (await run(['-e', script], { bin: [process.execPath], cwd: folder })).json;
      };
      assertAllKept(await valuesIn(old.folder), await valuesIn(ROOT), 18);

      const exported = [...readFileSync(join(old.folder, 'dist', 'index.d.ts'), 'utf8').matchAll(/\{(.*?)\}/g)];
      const names = exported.flatMap(([, list]) => list.replaceAll('type ', '').match(/\w+/g));
      assert.ok(names.length >= 29);
      const cwd = tempFolder('types');
      writeFileSync(join(cwd, 'use.ts'), `export type { ${names} } from ${JSON.stringify(join(ROOT, 'dist'))};`);
      const flags = ['--noEmit', '--skipLibCheck', '--target', 'es2022', '--module', 'commonjs'];
      await run([require.resolve('typescript/bin/tsc'), ...flags, 'use.ts'], { bin: [process.execPath], cwd });
    });
  });
}
