// Makes a fresh checkout ready, then runs a command in it: `launch.mjs fleetmeter|mocha|tsx ARGUMENTS`.
// `launch.mjs prepare` is for npm's hook of that name, which it calls for each install and pack: it only compiles, if need be.
// It is plain JavaScript with no dependency, because it runs before anything is installed or compiled.
import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const require = createRequire(import.meta.url);
const SOURCES = ['index.ts', 'tsconfig.json', 'package-lock.json', 'activities', 'workflows', 'worker', 'scripts'];
const LOCK = join(root, '.build', 'lock');

const modifiedMs = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function newestMs(path) {
  if (!statSync(join(root, path)).isDirectory()) return modifiedMs(path);
  return Math.max(modifiedMs(path), ...readdirSync(join(root, path)).map((name) => newestMs(join(path, name))));
}

const lockHash = () =>
  createHash('sha256')
    .update(readFileSync(join(root, 'package-lock.json')))
    .digest('hex');
const INSTALLED = join(root, 'node_modules', '.fleetmeter-installed');

/** Either npm installed after the lock file last changed, or this script did, for the same content. */
function isInstalled() {
  if (!existsSync(join(root, 'node_modules', 'tsx'))) return false;
  if (modifiedMs('node_modules/.package-lock.json') + 2000 >= modifiedMs('package-lock.json')) return true;
  return existsSync(INSTALLED) && readFileSync(INSTALLED, 'utf8') === lockHash();
}

const isBuilt = () => modifiedMs('dist/workflow-bundle.js') >= Math.max(...SOURCES.map(newestMs));

function step(notice, command, args) {
  console.error(notice);
  const shell = process.platform === 'win32' && command === 'npm';
  const { status } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], shell });
  if (status !== 0) throw new Error(`That failed: ${command} ${args.join(' ')}`);
}

/** Two commands in one fresh checkout take turns. */
async function takeLock() {
  mkdirSync(join(root, '.build'), { recursive: true });
  for (;;) {
    try {
      return writeFileSync(LOCK, String(process.pid), { flag: 'wx' });
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
    await sleep(200);
    try {
      process.kill(Number(readFileSync(LOCK, 'utf8')) || NaN, 0);
    } catch (error) {
      if (error.code !== 'ENOENT') rmSync(LOCK, { force: true });
    }
  }
}

const [program, ...args] = process.argv.slice(2);
const needsInstall = () => program !== 'prepare' && !isInstalled();
// The quick tests run the sources, and never what is compiled.
const needsBuild = () => !(program === 'mocha' && args.includes('--quick')) && !isBuilt();

if (needsInstall() || needsBuild()) {
  await takeLock();
  try {
    if (needsInstall()) {
      const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
      step('Installing packages (once)...', 'npm', ['ci', ...flags]);
      writeFileSync(INSTALLED, lockHash());
    }
    if (needsBuild()) step('Compiling...', process.execPath, [require.resolve('tsx/cli'), 'scripts/build.ts']);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  } finally {
    rmSync(LOCK, { force: true });
  }
  if (process.exitCode) process.exit();
}

if (program === 'fleetmeter') {
  // npm runs scripts in the checkout's root; paths on the command line mean the folder in which they were typed.
  if (process.env.INIT_CWD && process.env.npm_package_json === join(root, 'package.json'))
    process.chdir(process.env.INIT_CWD);
  process.argv.splice(2, 1);
  require('../dist/scripts/fleetmeter.js');
} else if (program !== 'prepare') {
  const entry = require.resolve(program === 'mocha' ? 'mocha/bin/mocha.js' : 'tsx/cli');
  const all = program === 'mocha' ? (await import('../test/support/plan-tests.mjs')).mochaArguments(args) : args;
  const child = spawn(process.execPath, [entry, ...all], { cwd: root, stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
  child.on('exit', (status) => process.exit(status ?? 1));
}
