import { createGunzip } from 'node:zlib';
import { codeOf, messageOf, UnreadableFileError } from '../../errors';
import type { ByteReader } from './byte-reader';

const OUTPUT_CHUNK_BYTES = 128 * 1024;

/** Unpacks every gzip member up to the end of the input, passing over zero padding between and after them. */
export async function* gunzip(input: ByteReader): AsyncGenerator<Buffer> {
  do yield* gunzipUntilPadding(input);
  while (await skipZeros(input));
}

/**
 * Node's gunzip ends quietly at a zero byte after a member, and a pipe would then drop the members behind it.
 * Fed one chunk at a time, it shows how much it took. The input's own errors also stay apart from zlib's.
 */
async function* gunzipUntilPadding(input: ByteReader): AsyncGenerator<Buffer> {
  const stream = createGunzip({ chunkSize: OUTPUT_CHUNK_BYTES });
  let wake = (): void => {};
  for (const event of ['readable', 'end', 'error']) stream.on(event, () => wake());

  async function* outputUntil(isDone: () => boolean): AsyncGenerator<Buffer> {
    for (;;) {
      if (stream.errored) throw unreadable(stream.errored);
      const output = stream.read() as Buffer | null;
      if (output) yield output;
      else if (stream.readableEnded || isDone()) return;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  }

  try {
    let fedBytes = 0;
    for (let chunk = await input.read(); chunk; chunk = await input.read()) {
      let taken = false;
      stream.write(chunk, () => {
        taken = true;
        wake();
      });
      yield* outputUntil(() => taken);
      fedBytes += chunk.length;
      const unusedBytes = fedBytes - stream.bytesWritten;
      if (unusedBytes > 0) return input.unread(chunk.subarray(-unusedBytes));
    }
    stream.end();
    yield* outputUntil(() => false);
  } finally {
    stream.destroy();
  }
}

/** Whether anything follows the zeros. */
export async function skipZeros(input: ByteReader): Promise<boolean> {
  for (let chunk = await input.read(); chunk; chunk = await input.read()) {
    if (chunk.equals(Buffer.alloc(chunk.length))) continue;
    input.unread(chunk.subarray(chunk.findIndex((byte) => byte !== 0)));
    return true;
  }
  return false;
}

function unreadable(error: Error): UnreadableFileError {
  return new UnreadableFileError(
    codeOf(error) === 'Z_BUF_ERROR'
      ? 'its gzip data is cut off: it may still be being written, or a copy of it failed'
      : `its gzip data is corrupt (${messageOf(error)})`,
  );
}
