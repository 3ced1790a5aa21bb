import { constants, open } from 'node:fs/promises';
import { UnreadableFileError } from '../../errors';
import { MAX_CHUNK_BYTES } from '../store';
import { NOT_A_FILE } from './folder-fault';

export async function* readChunks(path: string): AsyncGenerator<Buffer> {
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
