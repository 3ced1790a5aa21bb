import { spawn } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

let parentFolder: string | undefined;

/** A new empty folder that is removed once this process has ended, however it ends. */
export function tempFolder(name: string): string {
  parentFolder ??= makeParentFolder();
  return mkdtempSync(join(parentFolder, `${name}-`));
}

function makeParentFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'fleetmeter-'));
  // PostgreSQL may run as another user, who must be able to reach its own folder.
  chmodSync(folder, 0o711);
  if (process.platform === 'win32') {
    process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
    return folder;
  }
  // `read` returns when this process ends. The second try is for files that a dying server wrote during the first.
  const sweeper = spawn('/bin/sh', ['-c', 'read -r _; rm -rf "$1" || { sleep 1; rm -rf "$1"; }', 'sh', folder], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  sweeper.unref();
  (sweeper.stdin as Socket).unref();
  return folder;
}
