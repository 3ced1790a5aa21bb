import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import type { S3Source } from '../parse-source';
import type { Store } from '../store';
import { connectToBucket } from './connect-to-bucket';
import { factsOf, listObjects } from './list-objects';
import { openObjectRanges, readObject } from './read-object';
import { listingsByRun } from './run-listings';
import { s3Fault } from './s3-fault';

export async function openS3Store(source: S3Source): Promise<Store> {
  const { bucket, prefix, location } = source;
  const { client, server } = await connectToBucket(source);
  const fail = (error: unknown): never => {
    throw s3Fault(error, { bucket, server });
  };
  const store: Store = {
    location,
    list: (folder, hints) => listObjects(client, bucket, prefix + folder, hints).catch(fail),
    async stat(path) {
      // A key is the first of those that start with it. Unlike HEAD, a listing that fails says why.
      const request = new ListObjectsV2Command({ Bucket: bucket, Prefix: prefix + path, MaxKeys: 1 });
      const object = (await client.send(request).catch(fail)).Contents?.[0];
      return object?.Key === prefix + path ? { path, ...factsOf(object) } : null;
    },
    async *read(path) {
      try {
        yield* readObject(client, bucket, prefix + path);
      } catch (error) {
        fail(error);
      }
    },
    async openRanges(path) {
      const ranges = await openObjectRanges(client, bucket, prefix + path).catch(fail);
      return { ...ranges, read: (start, end) => ranges.read(start, end).catch(fail) };
    },
    forRun: (runId) => ({ ...store, list: listerFor(runId) }),
    close: () => client.destroy(),
  };
  const listerFor = listingsByRun((folder, hints) => store.list(folder, hints));
  return store;
}
