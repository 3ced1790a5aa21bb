// Chooses the tests of `npm test`, `test:long` and `test:quick`, their order, and how many run at once.
// It goes by their titles and by what each file imports and says, so there is no list to keep.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const TESTS = join(ROOT, 'test');

/**
 * `test:long` has each test whose title, or whose suite's, has the tag or names one of the further engines, and
 * `npm test` has all the others. The scheme of a URL names no engine.
 */
const LONG_TITLE = /@long\b|\b(mariadb|postgres|mysql-8\.0)\b(?!:)/;
/** What starts a server, a browser or the compiled command. `temp-folder` lies with the servers and starts none. */
const HEAVY_IMPORT = /^(test\/support\/(servers\/(?!temp-folder)|command\.|workflows\.)|worker\/local-temporal\/)/;
/** A test that raises its time-out or its mark for being slow is not quick. */
const SAYS_IT_IS_SLOW = /\.(timeout|slow)\(\d/;
/** Each process has its own servers, and the commands that its tests run. */
const BYTES_PER_JOB = 2.5 * 1024 ** 3;
const MAX_JOBS = 8;

/** Mocha's arguments for what was typed after `npm test --`. Files that are named run in one process. */
export function mochaArguments(typed) {
  const args = typed.filter((arg) => arg !== '--quick' && arg !== '--long');
  const isLong = typed.includes('--long');
  const hasPattern = args.some((arg) => /^(-[gf]|--f?grep)/.test(arg));
  const share = hasPattern ? [] : ['--grep', LONG_TITLE.source, ...(isLong ? [] : ['--invert'])];
  if (args.some((arg) => /^(\.\/)?test(\/|$)/.test(arg) || arg.startsWith(TESTS)))
    return isLong ? [...share, ...args] : args;
  const files = testFiles();
  if (typed.includes('--quick')) {
    const quick = files.filter(({ weight }) => weight === 0);
    return [...share, ...inParallel(availableParallelism(), args), ...quick.map(({ path }) => path)];
  }
  const around = `./test/support/${isLong ? 'long' : 'short'}-run.ts`;
  // One more than the cores, since a test often waits: for a time-out, a retry or a server. The slowest begin first.
  return [
    // Mocha loads these before those of .mocharc.json.
    ...(hasPattern ? [] : ['--require', 'tsx', '--require', around]),
    ...share,
    ...inParallel(availableParallelism() + 1, args),
    ...files.sort((a, b) => b.weight - a.weight).map(({ path }) => path),
  ];
}

/** Every test file. Its weight is 0 if it is quick, and higher the longer it is likely to take. */
export function testFiles() {
  return readdirSync(TESTS, { recursive: true })
    .filter((name) => name.endsWith('.test.ts'))
    .sort()
    .map((name) => {
      const file = join(TESTS, name);
      const imported = [...importsOf(file)].map(fromRoot);
      const signs = [
        imported.some((path) => HEAVY_IMPORT.test(path)),
        imported.includes('test/support/command.ts'),
        SAYS_IT_IS_SLOW.test(readFileSync(file, 'utf8')),
      ];
      return { path: fromRoot(file), weight: signs.filter(Boolean).length };
    });
}

function inParallel(wanted, args) {
  if (args.some((arg) => /^(-j|--jobs)/.test(arg))) return ['--parallel', ...args];
  const bytes = Math.min(totalmem(), process.constrainedMemory?.() || Infinity);
  const jobs = Math.max(1, Math.min(wanted, MAX_JOBS, Math.floor(bytes / BYTES_PER_JOB)));
  return ['--parallel', `--jobs=${jobs}`, ...args];
}

/** The files that one imports, itself or through other files of the tests. */
function importsOf(file, found = new Set()) {
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/^(?!import type).*(?:from |import\()'(\.[^']*)'/gm)) {
    const stem = join(dirname(file), path);
    const target = [`${stem}.ts`, join(stem, 'index.ts')].find(existsSync);
    if (!target || found.has(target)) continue;
    found.add(target);
    if (target.startsWith(TESTS)) importsOf(target, found);
  }
  return found;
}

function fromRoot(file) {
  return relative(ROOT, file).replaceAll('\\', '/');
}
