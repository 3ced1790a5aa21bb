import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseDocument } from 'yaml';
import { ROOT } from '../support/lakes';
import { canHave, condaProgram } from '../support/servers/conda-programs';
import { tempFolder } from '../support/servers/temp-folder';

const WORKFLOWS = join(ROOT, '.github', 'workflows');
const COMPOSE = join(ROOT, 'compose.yaml');

/** What stands in for the checkers: it finds bad syntax and repeated keys, and knows nothing of either format. */
function assertStrictYaml(file) {
  const { errors, warnings } = parseDocument(readFileSync(file, 'utf8'), { strict: true, uniqueKeys: true });
  assert.deepEqual([...errors, ...warnings], []);
}

/** A copy with one mistake, to show that the checker would find one. */
function spoilt(file, word, mistake) {
  const copy = join(tempFolder('spoilt'), 'spoilt.yml');
  writeFileSync(copy, readFileSync(file, 'utf8').replace(word, mistake));
  return copy;
}

describe('the files that other programs read @long', () => {
  for (const name of readdirSync(WORKFLOWS)) {
    const file = join(WORKFLOWS, name);
    if (!canHave('actionlint')) it(`${name} is strict YAML (in place of actionlint)`, () => assertStrictYaml(file));
    else {
      it(`${name} passes actionlint`, async () => {
        const program = await condaProgram('actionlint');
        // Its own rules only, so that the result does not depend on what else is installed.
        const check = (path) => spawnSync(program, ['-shellcheck=', '-pyflakes=', path], { encoding: 'utf8' });
        const { status, stdout, stderr } = check(file);
        assert.equal(status, 0, stdout + stderr);
        assert.match(check(spoilt(file, 'runs-on:', 'run-on:')).stdout, /run-on/);
      });
    }
  }

  if (!canHave('docker-compose')) {
    it('compose.yaml is strict YAML (in place of docker-compose config)', () => assertStrictYaml(COMPOSE));
    return;
  }
  it('compose.yaml passes docker-compose config, with the variables that it demands', async () => {
    const program = await condaProgram('docker-compose');
    const folder = tempFolder('compose');
    const demanded = [...readFileSync(COMPOSE, 'utf8').matchAll(/\$\{(\w+):?\?/g)].map(([, name]) => name);
    const values = Object.fromEntries(demanded.map((name) => [name, name.endsWith('SOURCE') ? folder : 'given']));
    // In a folder of its own, so that a developer's .env plays no part. It needs no Docker engine.
    const check = (path) =>
      spawnSync(program, ['--project-directory', folder, '--file', path, 'config', '--quiet'], {
        encoding: 'utf8',
        env: { HOME: folder, ...values },
      });
    const { status, stderr } = check(COMPOSE);
    assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
    assert.match(check(spoilt(COMPOSE, /^( +)healthcheck:/m, '$1health:')).stderr, /health/);
  });
});
