import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { parseDatabaseUrl } from '../activities/warehouse/database-url';
import { TEMPORAL_VERSION } from '../worker/local-temporal/temporal-release';

const ROOT = join(__dirname, '..');
const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const manifest = JSON.parse(read('package.json'));
const oldestNode = Number(/\d+/.exec(manifest.engines.node)![0]);

describe('the Dockerfile', () => {
  const instructions = read('Dockerfile')
    .replaceAll('\\\n', '')
    .split('\n')
    .filter((line) => line && !line.startsWith('#'));
  const argumentsOf = (keyword: string) =>
    instructions.filter((line) => line.startsWith(`${keyword} `)).map((line) => line.slice(keyword.length + 1));

  it('builds and runs on one Node image that the package supports', () => {
    const [build, run] = argumentsOf('FROM');
    assert.equal(build, `${run} AS build`);
    assert.ok(Number(/^node:(\d+)-bookworm/.exec(run!)![1]) >= oldestNode);
  });

  it("runs the package's command as a worker, and not as root", () => {
    const [[name, path]] = Object.entries(manifest.bin) as [[string, string]];
    assert.ok(argumentsOf('RUN').some((line) => line.includes(`ln -s /app/${path} /usr/local/bin/${name} `)));
    assert.deepEqual(JSON.parse(argumentsOf('ENTRYPOINT')[0]!), [name]);
    assert.deepEqual(JSON.parse(argumentsOf('CMD')[0]!), ['worker']);
    assert.deepEqual(argumentsOf('USER'), ['node']);
  });

  it('builds with a script of the package, and keeps `prepare` from running without the sources', () => {
    const commands = argumentsOf('RUN').flatMap((line) => line.split(/\s+&&\s+/));
    const [install, build, prune] = commands.filter((command) => command.startsWith('npm '));
    assert.match(install!, /^npm ci .*--ignore-scripts/);
    assert.ok(manifest.scripts[build!.replace('npm run ', '')]);
    assert.match(prune!, /^npm prune --omit=dev .*--ignore-scripts/);
  });

  it('is given every source that the compiler reads, and nothing unlisted', () => {
    const [first, ...exceptions] = read('.dockerignore').match(/^[^#\n].*/gm)!;
    assert.equal(first, '*');
    for (const path of ['package.json', 'package-lock.json', ...JSON.parse(read('tsconfig.json')).include]) {
      assert.ok(exceptions.includes(`!${path}`), `${path} is kept out of the build`);
    }
  });
});

describe('compose.yaml', () => {
  const { services, volumes } = parse(read('compose.yaml'));
  const { temporal, mysql, worker } = services;

  it('publishes ports on loopback only', () => {
    const ports = Object.keys(services).flatMap((name) => services[name].ports ?? []);
    assert.deepEqual(ports, [
      '127.0.0.1:7233:7233',
      '127.0.0.1:8233:8233',
      '127.0.0.1:3306:3306',
      '127.0.0.1:9464:9464',
    ]);
  });

  it('points the worker at the other services, once they are healthy', () => {
    const url = new URL(worker.environment.DATABASE_URL.replace('${MYSQL_PASSWORD:?}', 'given'));
    assert.equal(parseDatabaseUrl(url.href).engine, 'mysql');
    assert.deepEqual(
      [url.hostname, url.username, url.password, url.pathname],
      ['mysql', mysql.environment.MYSQL_USER, 'given', `/${mysql.environment.MYSQL_DATABASE}`],
    );
    assert.equal(worker.environment.TEMPORAL_ADDRESS, `temporal:${/--port (\d+)/.exec(temporal.command)![1]}`);
    for (const name of ['temporal', 'mysql']) {
      assert.equal(worker.depends_on[name].condition, 'service_healthy');
      assert.equal(services[name].healthcheck.test[0], 'CMD');
    }
  });

  it("asks the worker's health check, and lets its metrics be scraped from outside the container", () => {
    const [, metrics, health] = /^worker --metrics 0\.0\.0\.0:(\d+) --health (\d+)$/.exec(worker.command)!;
    assert.ok(worker.healthcheck.test.at(-1).includes(`http://127.0.0.1:${health}/health`));
    assert.deepEqual(worker.ports, [`127.0.0.1:${metrics}:${metrics}`]);
  });

  it('has no default password', () => {
    assert.match(mysql.environment.MYSQL_PASSWORD, /^\$\{MYSQL_PASSWORD:\?[^}]*\}$/);
  });

  it('mounts the lake read-only', () => {
    const lake = worker.volumes.find(
      ({ target }: { target?: string }) => target === worker.environment.FLEETMETER_SOURCE,
    );
    assert.equal(lake.read_only, true);
  });

  it('keeps state in volumes', () => {
    const folders = {
      temporal: /--db-filename (\S+)\/[^/ ]+/.exec(temporal.command)![1],
      mysql: '/var/lib/mysql',
      state: /FLEETMETER_HOME=(\S+)/.exec(read('Dockerfile'))![1],
    };
    const mounts = [temporal, mysql, worker].flatMap((service) => service.volumes);
    assert.deepEqual(Object.keys(volumes), Object.keys(folders));
    for (const [name, folder] of Object.entries(folders)) assert.ok(mounts.includes(`${name}:${folder}`), name);
  });

  it('runs the version of Temporal that the tests run', () => {
    assert.equal(temporal.image, `temporalio/temporal:${TEMPORAL_VERSION}`);
  });
});

describe('the GitHub workflow', () => {
  it("runs the repository's own checks, from the oldest Node that the package supports", () => {
    const { strategy, steps } = parse(read('.github/workflows/ci.yml')).jobs.test;
    assert.equal(Math.min(...strategy.matrix.node), oldestNode);
    assert.equal(steps.at(-1).run, 'bash .ci/run');
  });
});
