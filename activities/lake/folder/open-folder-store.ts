import { access, constants, open, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { FleetmeterError, UnreadableFileError } from '../../errors';
import type { FileRanges } from '../lake';
import { onlyFileOf } from '../narrow-store';
import { MAX_CHUNK_BYTES, type Store } from '../store';
import { cachedLister, stampOf } from './cached-lister';
import { checkStillThere, folderFault, isMissing, NOT_A_FILE } from './folder-fault';

export async function openFolderStore(source: string): Promise<Store> {
  const { location, isFile } = await checkSource(source);
  // A link keeps its own name, as it would in the lake of its folder.
  return isFile ? onlyFileOf(storeAt(await realpath(dirname(source))), basename(source), location) : storeAt(location);
}

function storeAt(root: string): Store {
  const list = cachedLister(root);

  function inLake(path: string): string {
    if (join('.', path).split(/[/\\]/)[0] === '..') throw new UnreadableFileError('its path leads out of the lake');
    return join(root, path);
  }

  async function fail(error: unknown): Promise<never> {
    if (isMissing(error)) await checkStillThere(root);
    throw folderFault(error, root);
  }

  async function ifMissing<Value>(error: unknown, value: Value): Promise<Value> {
    if (!isMissing(error)) throw folderFault(error, root);
    await checkStillThere(root);
    return value;
  }

  return {
    location: root,
    list: (folder) => list(folder).catch((error) => ifMissing(error, [])),
    async stat(path) {
      const stats = await stat(inLake(path), { bigint: true }).catch((error) => ifMissing(error, null));
      if (stats && !stats.isFile()) throw new UnreadableFileError(NOT_A_FILE);
      return stats && { path, bytes: Number(stats.size), stamp: stampOf(stats) };
    },
    async *read(path) {
      try {
        yield* readChunks(inLake(path));
      } catch (error) {
        await fail(error);
      }
    },
    async openRanges(path) {
      const ranges = await openRanges(inLake(path)).catch(fail);
      return { ...ranges, read: (start, end) => ranges.read(start, end).catch(fail) };
    },
    close() {},
  };
}

async function checkSource(source: string): Promise<{ location: string; isFile: boolean }> {
  try {
    const stats = await stat(source);
    if (!stats.isFile() && !stats.isDirectory()) {
      throw new FleetmeterError(
        `The source ${source} is a pipe or a device. Save what it gives in a file, and give that.`,
      );
    }
    await access(source, stats.isFile() ? constants.R_OK : constants.R_OK | constants.X_OK);
    return { location: await realpath(source), isFile: stats.isFile() };
  } catch (error) {
    if (isMissing(error)) {
      throw new FleetmeterError(
        `The source ${source} does not exist. Give the folder at the top of the lake, or one file.`,
      );
    }
    const fault = folderFault(error, source);
    if (!(fault instanceof UnreadableFileError)) throw fault;
    throw new FleetmeterError(
      `The source ${source} cannot be opened: ${fault.message}. Check its path and permissions.`,
    );
  }
}

async function* readChunks(path: string): AsyncGenerator<Buffer> {
  // Opening a pipe would otherwise wait for a writer.
  const handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = await handle.stat();
    if (!stats.isFile()) throw new UnreadableFileError(NOT_A_FILE);
    let leftBytes = stats.size;
    for (;;) {
      // Asking for one byte more than is left shows the end without another read.
      const buffer = Buffer.allocUnsafe(leftBytes < 0 ? MAX_CHUNK_BYTES : Math.min(leftBytes + 1, MAX_CHUNK_BYTES));
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, null);
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
      leftBytes -= bytesRead;
      if (leftBytes === 0 && bytesRead < buffer.length) return;
    }
  } finally {
    await handle.close();
  }
}

async function openRanges(path: string): Promise<FileRanges> {
  const handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const opened = await handle.stat();
    if (!opened.isFile()) throw new UnreadableFileError(NOT_A_FILE);
    return {
      bytes: opened.size,
      async read(start, end) {
        const buffer = Buffer.allocUnsafeSlow(end - start);
        let filled = 0;
        for (let added = 1; added > 0 && filled < buffer.length; filled += added) {
          added = (await handle.read(buffer, filled, buffer.length - filled, start + filled)).bytesRead;
        }
        const { size, mtimeMs } = await handle.stat();
        if (filled === buffer.length && size === opened.size && mtimeMs === opened.mtimeMs) return buffer;
        throw new FleetmeterError(`${path} was overwritten while it was read. Run again.`, { retryable: true });
      },
      close: () => handle.close(),
    };
  } catch (error) {
    await handle.close();
    throw error;
  }
}
