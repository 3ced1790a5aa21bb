import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createWriteStream, rmSync, type WriteStream } from 'node:fs';
import { access, chmod, constants, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { codeOf, FleetmeterError, messageOf, UsageError } from '../../activities/errors';

type Write = (stream: Writable) => Promise<void>;

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** These may lead to a regular file that the shell holds open, or to a socket, which cannot be opened by name. */
const STANDARD_OUTPUT = /^\/(dev\/stdout|dev\/fd\/1|proc\/self\/fd\/1)$/;
const REASONS: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'a part of its path is a file, not a folder',
  EISDIR: 'it is a folder, and a file name is needed',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied, or another program has it open',
  EBUSY: 'another program has it open',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  ENAMETOOLONG: 'its name is too long',
};

/**
 * Writes a file aside and moves it into place, so that a failure or Ctrl-C leaves no half file and keeps an older one.
 * A device or a pipe is written directly. `write` may end the stream, or leave that to this function.
 */
export async function writeWholeFile(path: string, write: Write): Promise<void> {
  if (path === '') throw new UsageError('--out is empty. Give it a file name.');
  if (STANDARD_OUTPUT.test(path)) return write(process.stdout);
  try {
    const older = await stat(path).catch(() => undefined);
    if (/[/\\]$/.test(path)) throw cannotWrite(path, REASONS.EISDIR!);
    if (!older) return await replace(path, undefined, write);
    if (!older.isFile()) return await fill(createWriteStream(path), write);
    await access(path, constants.W_OK);
    // A link stays a link, and a private file stays private.
    await replace(await realpath(path), older.mode & 0o777, write);
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error) || codeOf(error) === 'EPIPE') throw error;
    throw cannotWrite(path, REASONS[codeOf(error) ?? ''] ?? messageOf(error));
  }
}

function cannotWrite(path: string, reason: string): FleetmeterError {
  return new FleetmeterError(`Cannot write ${path}: ${reason}.`);
}

async function replace(path: string, mode: number | undefined, write: Write): Promise<void> {
  const draft = join(dirname(path), `.fleetmeter-${randomBytes(6).toString('hex')}.tmp`);
  const discard = (): void => rmSync(draft, { force: true });
  const release = (): void => {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    process.off('exit', discard);
  };
  const stop = (signal: NodeJS.Signals): void => {
    discard();
    release();
    process.kill(process.pid, signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  process.on('exit', discard);
  try {
    await fill(createWriteStream(draft, { flags: 'wx', mode }), write);
    if (mode !== undefined) await chmod(draft, mode);
    await rename(draft, path);
  } catch (error) {
    // Where the draft could not even be made, removing it fails too, and that is not the news.
    await rm(draft).catch(() => undefined);
    throw error;
  } finally {
    release();
  }
}

async function fill(stream: WriteStream, write: Write): Promise<void> {
  await once(stream, 'open');
  try {
    await Promise.all([finished(stream), write(stream).then(() => stream.writableEnded || stream.end())]);
  } finally {
    stream.destroy();
  }
}
