import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterTest } from './after-test';
import { ROOT } from './lakes';
import { tempFolder } from './servers/temp-folder';

export const BIN = join(ROOT, 'dist', 'scripts', 'fleetmeter.js');

/** This process's environment without the settings of whoever runs the tests. */
export function cleanEnv() {
  const own =
    /^(FLEETMETER_(SOURCE|HOME|UI_URL|DEBUG|UNITS|CONFIG|ROAD|NOTIFY|TASK)|DATABASE_URL|TEMPORAL_|AWS_|PG|npm_(package|lifecycle)|INIT_CWD)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !own.test(name)));
  return { ...env, AWS_EC2_METADATA_DISABLED: 'true' };
}

/** Starts the compiled command in a process group of its own, in a new folder unless `cwd` is given. */
export function startCommand(
  args,
  { env = {}, cwd = tempFolder('cwd'), bin = [process.execPath, BIN], ...options } = {},
) {
  const child = spawn(bin[0], [...bin.slice(1), ...args], {
    ...options,
    cwd,
    env: { ...cleanEnv(), ...env },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const command = {
    pid: child.pid,
    cwd,
    stdout: '',
    stderr: '',
    ended: false,
    status: null,
    get json() {
      return JSON.parse(command.stdout);
    },
    /** As a terminal or `kill -- -PID` would: to the whole group. */
    signal(name) {
      try {
        if (!command.ended) process.kill(-child.pid, name);
      } catch (error) {
        if (error.code !== 'ESRCH') throw error;
      }
      return command.done;
    },
    prints: (pattern) =>
      until(() => {
        const match = pattern.exec(command.stdout + command.stderr);
        assert.ok(match || !command.ended, `The command ended without printing ${pattern}:\n${command.stderr}`);
        return match;
      }, `the command to print ${pattern}`),
    done: new Promise((resolve, reject) => {
      child.on('error', reject).on('close', (status) => resolve(Object.assign(command, { ended: true, status })));
    }),
  };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (command[stream] += text));
  afterTest(() => command.signal('SIGKILL'));
  return command;
}

/** Runs a command to its end and checks its exit status, 0 unless `status` says otherwise. */
export async function run(args, { status = 0, ...options } = {}) {
  return exits(startCommand(args, options), status);
}

export async function exits(command, status = 0) {
  await command.done;
  assert.equal(command.status, status, `Exit status ${command.status}, after:\n${command.stdout}\n${command.stderr}`);
  return command;
}

export const ingestArgs = (source, database, ...more) => [
  ...['start-workflow', '--from', '2019-06-01', '--source', source, '--database', database],
  ...more,
];

/** Polls until `check` gives something truthy, and returns that. */
export async function until(check, what, { everyMs = 25, withinMs = 120_000 } = {}) {
  for (const deadline = Date.now() + withinMs; Date.now() < deadline; await sleep(everyMs)) {
    const found = await check();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}
