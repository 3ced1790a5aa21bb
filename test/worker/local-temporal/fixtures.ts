import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { tempFolder } from '../../support/servers/temp-folder';

const ROOT = join(__dirname, '../../..');

/** Runs `body` with some environment variables changed. */
export async function withEnv<T>(changes: Record<string, string>, body: () => Promise<T>): Promise<T> {
  const before = Object.keys(changes).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, changes);
  try {
    return await body();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

/** A new folder that holds one shell script, to be put on PATH. */
export function folderWithScript(name: string, script: string): string {
  const folder = tempFolder('bin');
  writeFileSync(join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return folder;
}

/** Runs code in a Node process that leads its own process group, as a terminal's command does. */
export function startParent(code: string, env: Record<string, string> = {}) {
  const child = spawn(process.execPath, ['--require', 'tsx/cjs', '--eval', code], {
    cwd: ROOT,
    env: { ...process.env, ...env },
    detached: true,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    pid: child.pid!,
    exited: once(child, 'exit'),
    nextLine: async () => ((await lines.next()).value as string | undefined) ?? assert.fail('The process has ended.'),
    closeInput: () => child.stdin.end(),
  };
}

export function portOf(address: string): number {
  return Number(address.split(':').at(-1));
}

export function isListening(port: number, host = '127.0.0.1'): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, host, () => {
      socket.destroy();
      resolve(true);
    }).on('error', () => resolve(false));
  });
}

export async function eventually(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
  for (let tries = 0; !(await holds()); tries++) {
    assert.ok(tries < 1500, `It never happened that ${what}.`);
    await sleep(20);
  }
}
