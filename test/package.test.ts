import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { simulateLake } from '../scripts/simulate/simulate-lake';
import { run } from './support/command';
import { codeBlocks } from './support/docs';
import { ROOT } from './support/lakes';
import { sharedTemporal } from './support/servers/shared-servers';
import { tempFolder } from './support/servers/temp-folder';

const npm = (cwd, ...args) =>
  run([...args, '--loglevel=error', '--no-audit', '--no-fund', '--prefer-offline'], { bin: ['npm'], cwd });

/** Installs into a new project outside the checkout, and runs the main job and a report there. */
async function installAndRun(specifier) {
  const cwd = tempFolder('project');
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  await npm(cwd, 'install', specifier);
  const options = { cwd, bin: [join(cwd, 'node_modules', '.bin', 'fleetmeter')] };
  const { json } = await run(['start-workflow', '--from', '2019-06-01', '--json'], options);
  assert.deepEqual([json.demo, json.files.loaded, json.periods.length], [true, 960, 5]);
  assert.match((await run(['report', '--out', 'report.html'], options)).stderr, /Wrote report.html: 5 periods/);
  return cwd;
}

describe('the package @long', function () {
  this.timeout(900_000);

  it("runs from npm pack's archive, as do the library's examples, type-checked", async () => {
    const packed = tempFolder('pack');
    await npm(ROOT, 'pack', '--pack-destination', packed);
    const cwd = await installAndRun(join(packed, readdirSync(packed)[0]));
    const shipped = readdirSync(join(cwd, 'node_modules', 'fleetmeter')).filter((name) => name !== 'node_modules');
    assert.deepEqual(shipped.sort(), ['LICENSE', 'README.md', 'dist', 'docs', 'package.json']);

    const truth = await simulateLake({ folder: join(cwd, 'lake'), vehicles: 3, hours: 2 });
    const examples = codeBlocks('docs/library.md', 'ts').map((code, n) => {
      writeFileSync(join(cwd, `example-${n}.mts`), code);
      return `example-${n}`;
    });
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'es2022',
      skipLibCheck: true,
      typeRoots: [join(ROOT, 'node_modules', '@types')],
      types: ['node'],
    };
    writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    await run([require.resolve('typescript/bin/tsc')], { bin: [process.execPath], cwd });

    const env = { TEMPORAL_ADDRESS: (await sharedTemporal()).address };
    const printed = [];
    for (const example of examples)
      printed.push((await run([`${example}.mjs`], { bin: [process.execPath], cwd, env })).stdout);
    assert.equal(printed.length, 5);
    assert.match(printed[0], new RegExp(`loaded: ${truth.files},.*\\nmorning-peak 3 \\d+\\.\\d+\\n`));
    assert.match(printed[1], /^(\S+ [\d.]+ [\d.]+\n){3}/);
    assert.match(printed[2], /^2019-06-01T07 2019\/06\/01\/07\/00\/\S+ \d+\n/);
    assert.match(printed[3], /^v1 556\.4\n$/);
    assert.match(printed[4], new RegExp(`^${truth.files} files, average \\d+`));
  });

  it('runs from a git URL', async () => {
    // A repository of the files as they are now, committed or not.
    const repository = tempFolder('repository');
    const git = (cwd, ...args) =>
      execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', ...args], {
        cwd,
        encoding: 'utf8',
      });
    for (const file of git(ROOT, 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')) {
      if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
    }
    for (const step of [
      ['init', '--quiet', '--initial-branch=main'],
      ['add', '.'],
      ['commit', '--quiet', '--message=all'],
    ])
      git(repository, ...step);
    await installAndRun(`git+${pathToFileURL(repository)}`);
  });
});
