import type { Readable } from 'node:stream';
import { GetObjectCommand, type S3Client } from '@aws-sdk/client-s3';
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

function cutOff(): Error {
  return Object.assign(new Error('The object was cut off.'), { code: 'ECONNRESET' });
}
