import { stat } from 'node:fs/promises';
import { codeOf, FleetmeterError, messageOf, UnreadableFileError } from '../../errors';
import { NO_SUCH_FILE } from '../store';

export const NOT_A_FILE = 'it is a pipe, a device or a folder, not a regular file';

/** Faults of the machine or of a network mount, which say nothing about one path. */
const RETRYABLE = /^E(MFILE|NFILE|NOMEM|AGAIN|STALE|TIMEDOUT|NOTCONN|HOSTDOWN|HOSTUNREACH)$/;

export function isMissing(error: unknown): boolean {
  return codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
}

/** A lake that has gone, as with a lost mount, must not pass for an empty one. */
export async function checkStillThere(root: string): Promise<void> {
  await stat(root).catch(() => {
    throw new FleetmeterError(`The lake ${root} is no longer there. Mount it or put it back, then run again.`, {
      retryable: true,
    });
  });
}

export function folderFault(error: unknown, root: string): FleetmeterError {
  if (error instanceof FleetmeterError) return error;
  const code = codeOf(error) ?? '';
  if (RETRYABLE.test(code)) {
    return new FleetmeterError(
      `The lake ${root} cannot be read just now (${messageOf(error)}). Check its mount and the limit on open files.`,
      { retryable: true },
    );
  }
  if (isMissing(error)) return new UnreadableFileError(NO_SUCH_FILE);
  if (code === 'EACCES' || code === 'EPERM') return new UnreadableFileError('permission to read it is denied');
  if (code === 'ELOOP') return new UnreadableFileError('it is a symbolic link that leads back to itself');
  return new UnreadableFileError(messageOf(error));
}
