import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { GetObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import type { FileRanges } from '../lake';
import { MAX_CHUNK_BYTES } from '../store';

/**
 * An object's bytes, all of one version. A connection that breaks is taken up where it stopped, for as long as that
 * brings more bytes: servers drop one that is left idle, as it is while a slow database holds the reader back.
 */
export async function* readObject(client: S3Client, bucket: string, key: string): AsyncGenerator<Buffer> {
  let readBytes = 0;
  let version: string | undefined;
  for (;;) {
    const startBytes = readBytes;
    const rest = startBytes > 0 ? { Range: `bytes=${startBytes}-`, IfMatch: version } : {};
    const response = await client.send(new GetObjectCommand({ Bucket: bucket, Key: key, ...rest }));
    const body = response.Body as Readable;
    const endBytes = startBytes + (response.ContentLength ?? NaN);
    try {
      const isTheRest = response.ETag === version && response.ContentRange?.startsWith(`bytes ${startBytes}-`);
      if (startBytes > 0 && !isTheRest) throw cutOff();
      version = response.ETag;
      for await (const chunk of body as AsyncIterable<Buffer>) {
        for (let at = 0; at < chunk.length; at += MAX_CHUNK_BYTES) yield chunk.subarray(at, at + MAX_CHUNK_BYTES);
        readBytes += chunk.length;
      }
      if (readBytes < endBytes) throw cutOff();
      return;
    } catch (error) {
      if (readBytes === startBytes || version === undefined) throw error;
      if (readBytes === endBytes) return;
    } finally {
      // A body that was read to its end leaves its connection open for the next request.
      if (!body.readableEnded) body.destroy();
    }
  }
}

/** Enough to know a format by, so that asking for the size and the version is no request of its own. */
const HEAD_BYTES = 64;

/** Every range is of the version that the first request met. */
export async function openObjectRanges(client: S3Client, bucket: string, key: string): Promise<FileRanges> {
  async function get(start: number, end: number, IfMatch?: string): Promise<[Buffer, bytes: number, version?: string]> {
    const request = new GetObjectCommand({ Bucket: bucket, Key: key, Range: `bytes=${start}-${end - 1}`, IfMatch });
    const { Body, ContentRange, ETag } = await client.send(request);
    const body = await buffer(Body as Readable);
    // A server may answer with the whole object.
    const bytes = ContentRange === undefined ? body.length : Number(ContentRange.split('/')[1]);
    const part = ContentRange === undefined ? body.subarray(start, end) : body;
    if (part.length !== Math.min(end, bytes) - start || (IfMatch !== undefined && ETag !== IfMatch)) throw cutOff();
    return [part, bytes, ETag];
  }
  const [head, bytes, version] = await get(0, HEAD_BYTES);
  return {
    bytes,
    read: async (start, end) =>
      end <= head.length || start === end ? head.subarray(start, end) : (await get(start, end, version))[0],
    close: () => Promise.resolve(),
  };
}

function cutOff(): Error {
  return Object.assign(new Error('The object was cut off.'), { code: 'ECONNRESET' });
}
